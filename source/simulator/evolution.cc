#include <coalesce/evolution.h>

#include "integrators/system_stepper.h"
#include "operators/arguments.h"
#include "simulator/clock.h"
#include "system/linearization.h"

#include "base/limits.h"
#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace coalesce
{
  namespace
  {
    /// What a parameter file's patterns would have checked.
    template <typename AdditionalData>
    Methods
    checked_methods(const AdditionalData &data)
    {
      require_within("the CFL number", data.time.cfl_number, 1e-6, 1);
      require_within("the time step", data.time.time_step, 0);
      require_within("the tolerance", data.time.tolerance, 1e-14, 1);
      require_within("the viscosity speed",
                     data.macroscopic.viscosity_speed,
                     0);
      if (data.kinetic)
        {
          require_within(
            "the relaxation time", data.kinetic->relaxation_time, 0, HUGE_VAL);
          require_within("the number of velocities",
                         data.kinetic->velocities,
                         2,
                         limits::velocities);
          require_within(
            "the maximum speed", data.kinetic->maximum_speed, 1e-100, 1e100);
          require(data.kinetic->equilibrium != nullptr,
                  "",
                  "the equilibrium is null; set it to an object");
          checked_flux(data.kinetic->transport);
        }

      Sections::Time time = data.time;
      time.end_time = time.steady_tolerance = 0;
      return {time, data.macroscopic, data.kinetic};
    }

    std::vector<std::vector<double>>
    as_arrays(const Unknowns &unknowns)
    {
      std::vector<std::vector<double>> arrays;
      for (const DistributedVector &vector : unknowns)
        arrays.emplace_back(vector.begin(), vector.end());
      return arrays;
    }
  } // namespace

  template <int dim>
  class Evolution<dim>::Data
  {
  public:
    Data(const Discretization &mesh,
         const System         &system,
         const AdditionalData &methods)
      : is_kinetic(methods.kinetic.has_value())
      , stepper(make_system_stepper(system, mesh, checked_methods(methods)))
      , initial(system.equations().size(),
                std::vector<double>(mesh.n_local_cells))
    {}

    /// The stepper with its state, and with coefficients that read the user's
    /// data anew.
    SystemStepper &
    ready()
    {
      FiniteVolumeSystem &system = stepper->system;
      ++system.context.revision;
      if (initial.empty() && system.context.reads_user_data &&
          system.size() > system.n_species)
        {
          // A solve that fails must not spoil the start of the next.
          Unknowns solved = stepper->trajectory.now;
          system.signals.require_elliptic(clock.time(), solved);
          copy_unknowns(solved, stepper->trajectory.now, system.n_species);
        }
      if (!initial.empty())
        {
          stepper->start(initial);
          stepper->check_steps();
          initial.clear();
        }
      return *stepper;
    }

    /// The same for the system, with the velocities of the present state.
    FiniteVolumeSystem &
    macroscopic_system()
    {
      require(!is_kinetic,
              "",
              "the state of the kinetic model is more than its densities; "
              "linearize a macroscopic Evolution");
      FiniteVolumeSystem &system = ready().system;
      const Unknowns     &state  = stepper->trajectory.now;
      for (FaceVelocity &velocity : system.velocities)
        if (velocity.mobility)
          {
            velocity.mobility->evaluate(state, clock.time());
            velocity.face_mobility->measure(state, clock.time());
          }
      system.update_velocities(state, clock.time(), system.mesh.all_cells);
      return system;
    }

    Linearization &
    linearization()
    {
      FiniteVolumeSystem &system = macroscopic_system();
      return known_linearization ? *known_linearization :
                                   known_linearization.emplace(system);
    }

    double
    step(const double target)
    {
      const double dt =
        stepper->advance(clock.time(), clock.time_until(target));
      clock.advance(dt, target);
      return dt;
    }

    const bool                           is_kinetic;
    const std::unique_ptr<SystemStepper> stepper;
    Clock                                clock;

    /// What has been set; empty once the stepper has started from it.
    Arrays initial;

  private:
    std::optional<Linearization> known_linearization;
  };

  template <int dim>
  Evolution<dim>::Evolution(const FiniteVolumeMesh<dim> &mesh,
                            const System                &system,
                            const AdditionalData        &data)
    : mesh(mesh)
    , data(std::make_unique<Data>(mesh.discretization(), system, data))
  {}

  template <int dim>
  Evolution<dim>::Evolution(Evolution &&) noexcept = default;

  template <int dim>
  Evolution<dim> &
  Evolution<dim>::operator=(Evolution &&other) noexcept
  {
    // The old solvers must go while their mesh still holds the communicator.
    data = std::move(other.data);
    mesh = std::move(other.mesh);
    return *this;
  }

  template <int dim>
  Evolution<dim>::~Evolution() = default;

  template <int dim>
  void
  Evolution<dim>::require_one_for_each(const std::size_t n_vectors) const
  {
    const std::size_t n_unknowns = data->stepper->system.size();
    require(n_vectors == n_unknowns,
            "",
            "there are " + std::to_string(n_vectors) + " vectors for " +
              std::to_string(n_unknowns) + " unknowns; give one for each");
  }

  template <int dim>
  void
  Evolution<dim>::set_cells(const std::string         &unknown,
                            const std::vector<double> &values)
  {
    FiniteVolumeSystem &system = data->stepper->system;
    const std::size_t   index  = system.statement.index_of(unknown);
    system.mesh.communicator.together([&] {
      if (index < system.n_species)
        require_non_negative(unknown.c_str(), values.data(), values.size());
      require(std::all_of(values.begin(),
                          values.end(),
                          [](const double value) {
                            return std::isfinite(value);
                          }),
              "",
              unknown + " has an entry that is not finite; correct it");
    });
    if (data->initial.empty())
      {
        // Not ready(): the signals may have no solution for the old values.
        ++system.context.revision;
        data->stepper->set_unknown(index, values.data(), time());
      }
    else
      data->initial[index] = values;
  }

  template <int dim>
  std::vector<double>
  Evolution<dim>::get_cells(const std::string &unknown)
  {
    const std::size_t index = data->stepper->system.statement.index_of(unknown);
    const double *const values = data->ready().unknown(index);
    return {values, values + mesh.discretization().n_local_cells};
  }

  template <int dim>
  double
  Evolution<dim>::step(const double target)
  {
    require_within("the target time", target, time());
    data->ready();
    return target > time() ? data->step(target) : 0;
  }

  template <int dim>
  void
  Evolution<dim>::advance_to(const double target)
  {
    for (step(target); time() < target;)
      data->step(target);
  }

  template <int dim>
  double
  Evolution<dim>::time() const
  {
    return data->clock.time();
  }

  template <int dim>
  const std::vector<std::string> &
  Evolution<dim>::warnings() const
  {
    return data->stepper->warnings;
  }

  template <int dim>
  typename Evolution<dim>::Arrays
  Evolution<dim>::right_hand_side_on_cells()
  {
    FiniteVolumeSystem &system = data->macroscopic_system();
    const Unknowns     &state  = data->stepper->trajectory.now;
    Unknowns            result = state;
    for (std::size_t k = 0; k < system.size(); ++k)
      system.right_hand_side(
        k, state[k].begin(), state, time(), result[k].begin());
    return as_arrays(result);
  }

  template <int dim>
  typename Evolution<dim>::Arrays
  Evolution<dim>::jacobian_on_cells(const Arrays &direction)
  {
    require_one_for_each(direction.size());
    Unknowns vectors;
    for (const std::vector<double> &values : direction)
      vectors.push_back(as_vector(mesh.discretization(), values));
    Unknowns result = vectors;
    data->linearization().apply(
      data->stepper->trajectory.now, time(), vectors, result);
    return as_arrays(result);
  }

  template <int dim>
  void
  Evolution<dim>::local_jacobian(const std::string                      &row,
                                 const std::string                      &column,
                                 dealii::TrilinosWrappers::SparseMatrix &matrix)
  {
    using Index                               = dealii::types::global_dof_index;
    const Discretization       &cells         = mesh.discretization();
    const System               &system        = data->stepper->system.statement;
    Linearization              &linearization = data->linearization();
    const Linearization::Block &block =
      linearization.find_block(system.index_of(row),
                               system.index_of(column),
                               data->stepper->trajectory.now,
                               time());

    // The degree of freedom of each cell and ghost.
    std::vector<Index>  owned = mesh.owned_dofs(cells.n_cells);
    std::vector<double> dofs  = mesh.to_our_order({owned.begin(), owned.end()});
    dofs.resize(linearization.graph.n_cells_and_ghosts);
    linearization.graph.fetch_ghosts(dofs.data());

    const auto for_each_entry = [&](const auto &visit) {
      const auto add = [&](const std::size_t i,
                           const std::size_t j,
                           const double      value) {
        visit(static_cast<Index>(dofs[i]), static_cast<Index>(dofs[j]), value);
      };
      for (std::size_t i = 0; i < cells.n_local_cells; ++i)
        add(i, i, block.diagonal[i]);
      for (std::size_t e = 0; e < block.by_inner.size(); ++e)
        for (int side = 0; side < 2; ++side)
          if (const auto &edge = linearization.graph.edges[e];
              edge[side] < cells.n_local_cells)
            {
              const double factor =
                (side == 0 ? -1 : 1) / cells.cell_volume(edge[side]);
              add(edge[side], edge[0], factor * block.by_inner[e]);
              add(edge[side], edge[1], factor * block.by_outer[e]);
            }
    };

    std::sort(owned.begin(), owned.end());
    dealii::IndexSet rows(cells.n_cells);
    rows.add_indices(owned.begin(), owned.end());
    dealii::TrilinosWrappers::SparsityPattern pattern(
      rows, cells.communicator.get(), expected_row_length(dim, owned.size()));
    for_each_entry([&](const Index i, const Index j, double /*value*/) {
      pattern.add(i, j);
    });
    pattern.compress();
    matrix.reinit(pattern);
    for_each_entry([&](const Index i, const Index j, const double value) {
      matrix.add(i, j, value);
    });
    matrix.compress(dealii::VectorOperation::add);
  }

  template class Evolution<1>;
  template class Evolution<2>;
  template class Evolution<3>;
} // namespace coalesce

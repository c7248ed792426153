#include <coalesce/simulation.h>

#include "input/parameter_file.h"
#include "postprocess/distances.h"
#include "postprocess/solution_fields.h"
#include "postprocess/statistics.h"
#include "simulator/run.h"

#include <deal.II/dofs/dof_accessor.h>

#include <map>

namespace coalesce
{
  namespace
  {
    Settings
    with_dimension(Settings settings, const unsigned int dimension)
    {
      settings.dimension = dimension;
      return settings;
    }

    /// This rank's values of a column of the `solution` tables. Throws an
    /// InputError if there is none of this @p name. Collective.
    std::vector<double>
    solution_column(const Snapshot &snapshot, const std::string &name)
    {
      // This one needs no field.
      if (name == "density")
        return {snapshot.density().begin(), snapshot.density().end()};

      Report report;
      SolutionFields().evaluate(snapshot, report);
      std::vector<std::string> names;
      for (Report::Field &field : report.fields)
        for (std::size_t c = 0; c < field.components.size(); ++c)
          if (names.emplace_back(field.column_name(c)) == name)
            return std::move(field.components[c]);
      throw InputError("",
                       "there is no vector " + in_quotes(name) +
                         "; this run has " + join(names, ", "));
    }
  } // namespace

  template <int dim>
  struct Simulation<dim>::State : Simulator
  {
    using Simulator::Simulator;

    const Triangulated<dim> &triangulated =
      dynamic_cast<const Triangulated<dim> &>(*mesh);

    /// The copies of fields that users hold, by name, each with the revision of
    /// the mesh for which it is sized.
    std::map<std::string, std::pair<DistributedVector, unsigned int>> vectors;

    /// Bring one of those up to date, with the ghost entries that deal.II's
    /// tools read. Collective.
    const DistributedVector &
    update_vector(const std::string &name)
    {
      const std::vector<double> values = solution_column(*snapshot, name);
      auto &[vector, revision]         = vectors[name];
      if (std::exchange(revision, mesh->revision) != mesh->revision)
        vector.reinit(locally_owned_cells(*mesh),
                      ghost_cells(),
                      mesh->communicator.get());
      vector.zero_out_ghost_values();
      std::copy(values.begin(), values.end(), vector.begin());
      vector.update_ghost_values();
      return vector;
    }

    void
    update_vectors()
    {
      for (const auto &entry : vectors)
        update_vector(entry.first);
    }

    dealii::IndexSet
    ghost_cells() const
    {
      dealii::IndexSet                             ghosts(mesh->n_cells);
      std::vector<dealii::types::global_dof_index> dof(1);
      if (communicator.size() > 1)
        for (const auto &cell :
             triangulated.get_dof_handler().active_cell_iterators())
          if (cell->is_ghost())
            {
              cell->get_dof_indices(dof);
              ghosts.add_index(dof[0]);
            }
      return ghosts;
    }
  };

  template <int dim>
  Simulation<dim>::Simulation(const Settings &settings, MPI_Comm communicator)
    : Simulation(settings, communicator, RunOptions::Start::fresh)
  {}

  template <int dim>
  Simulation<dim>::Simulation(const Settings         &settings,
                              MPI_Comm                communicator,
                              const RunOptions::Start start)
    : state(std::make_unique<State>(with_dimension(settings, dim),
                                    communicator,
                                    *this,
                                    start == RunOptions::Start::resume))
  {}

  template <int dim>
  Simulation<dim>::~Simulation() = default;

  template <int dim>
  bool
  Simulation<dim>::run(const RunOptions &options)
  {
    const bool is_finished = Run(*state, options).run();
    state->update_vectors();
    return is_finished;
  }

  template <int dim>
  void
  Simulation<dim>::advance_to(const double time)
  {
    if (!(time >= state->clock.time()))
      throw InputError("",
                       "a simulation at t = " + rounded(state->clock.time()) +
                         " cannot go back to " + rounded(time) +
                         "; make a new one");
    state->introduce_observers();
    while (state->clock.time() < time)
      state->advance(time);
    state->update_vectors();
  }

  template <int dim>
  const dealii::Triangulation<dim> &
  Simulation<dim>::get_triangulation() const
  {
    return get_dof_handler().get_triangulation();
  }

  template <int dim>
  const dealii::DoFHandler<dim> &
  Simulation<dim>::get_dof_handler() const
  {
    state->guard.check_in();
    return state->triangulated.get_dof_handler();
  }

  template <int dim>
  const DistributedVector &
  Simulation<dim>::get_vector(const std::string &name) const
  {
    state->guard.check_in();
    return state->update_vector(name);
  }

  template <int dim>
  const std::vector<std::string> &
  Simulation<dim>::warnings() const
  {
    return state->stepper->warnings;
  }

  template <int dim>
  const Simulator &
  Simulation<dim>::simulator() const
  {
    return *state;
  }



  template <int dim>
  double
  Simulation<dim>::wall_time() const
  {
    return state->wall_time;
  }

  template <int dim>
  double
  Simulation<dim>::time() const
  {
    return state->clock.time();
  }

  template <int dim>
  std::uint64_t
  Simulation<dim>::step() const
  {
    return state->clock.step();
  }

  template <int dim>
  std::vector<double>
  Simulation<dim>::density() const
  {
    const Snapshot::CellValues values = state->snapshot->density();
    return {values.begin(), values.end()};
  }

  template <int dim>
  std::vector<Position>
  Simulation<dim>::cell_centers() const
  {
    std::vector<Position> centers(state->mesh->n_local_cells);
    for (std::size_t cell = 0; cell < centers.size(); ++cell)
      centers[cell] = state->mesh->cell_center(cell);
    return centers;
  }

  template <int dim>
  Statistics
  Simulation<dim>::statistics() const
  {
    state->guard.check_in();
    return compute_statistics(*state->snapshot);
  }

  template <int dim>
  Measure
  Simulation<dim>::measure() const
  {
    if (dim > 1)
      throw InputError("Dimension",
                       "Wasserstein distances are computed on the line only; "
                       "beyond it use density()");
    state->guard.check_in();
    return marginals_of(*state->snapshot, *state->mesh)[0];
  }

  Settings
  read_parameter_file(const std::string              &file,
                      const std::vector<std::string> &assignments)
  {
    const ParameterFile parameters = ParameterFile::read(file, assignments);
    Console(true, true).warn(parameters.warnings);
    return parameters.settings;
  }

  template class Simulation<1>;
  template class Simulation<2>;
  template class Simulation<3>;
} // namespace coalesce

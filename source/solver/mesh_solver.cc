#include "solver/mesh_solver.h"

#include "model/initial_measure.h"
#include "solver/cell_statistics.h"

namespace coalesce
{
  template <int dim>
  MeshSolver<dim>::MeshSolver(const Settings        &settings,
                              const Partition<dim>  &partition,
                              const std::string_view initial_table)
    : partition(partition)
    , time_settings(settings.time)
    , rho(partition)
    , mass(project(settings.initial_density, initial_table))
    , field(partition, *settings.potential, settings.external_potential)
    , all_cells(partition.n_local_cells())
    , support(all_cells)
  {
    this->warnings.insert(this->warnings.end(),
                          field.warnings().begin(),
                          field.warnings().end());
    if constexpr (dim == 1)
      support = Support(partition, mass);
  }

  template <int dim>
  double
  MeshSolver<dim>::project(const Settings::InitialData &data,
                           const std::string_view       table)
  {
    std::optional<InitialMeasure<dim>> measure;
    partition.communicator.together([&] {
      measure.emplace(data, table, partition.axes, this->warnings)
        .add_cell_averages(partition.axes, rho.data());
    });
    for (const DiracMass &dirac : measure->dirac_masses())
      deposit<dim>(dirac, partition.axes, partition.is_periodic(), rho.data());

    const double scale = measure->scale_for(partition.integral(rho.data()));
    for (std::size_t i = 0; i < partition.n_local_cells(); ++i)
      rho[i] *= scale;
    return partition.integral(rho.data());
  }

  template <int dim>
  std::string
  MeshSolver<dim>::name_scheme(const Scheme                 scheme,
                               const VelocityDiscretization discretization)
  {
    std::string name = scheme == Scheme::second_order ? "second order" :
                       scheme == Scheme::upwind       ? "upwind" :
                                                        "Lax-Friedrichs";
    if (discretization == VelocityDiscretization::volpert)
      return name;
    this->warnings.emplace_back(
      "the pointwise velocity is the paper's counter-example: it does not "
      "converge once Dirac masses form; choose volpert for results");
    return name + " with the pointwise velocity";
  }

  template <int dim>
  Statistics
  MeshSolver<dim>::statistics()
  {
    Statistics statistics = cell_statistics(partition, rho.data());
    field.compute(rho.data(), all_cells);
    statistics.energy = field.energy(rho.data());
    return statistics;
  }

  template <int dim>
  Snapshot
  MeshSolver<dim>::snapshot()
  {
    Snapshot snapshot;
    snapshot.statistics = statistics();
    snapshot.quantities = cell_quantities(
      partition, rho.data(), field.faces(), this->velocity_law());
    return snapshot;
  }

  template <int dim>
  void
  MeshSolver<dim>::serialize(Archive &archive)
  {
    archive.cell_values("density", rho.data());
    support.serialize(archive, partition.communicator);
    field.serialize(archive);
  }

  template class MeshSolver<1>;
  template class MeshSolver<2>;
} // namespace coalesce

#include "integrators/mesh_stepper.h"

#include "operators/field_data.h"

namespace coalesce
{
  template <int dim>
  MeshStepper<dim>::MeshStepper(const Settings              &settings,
                                const FiniteVolumeMesh<dim> &mesh,
                                const double                 mass)
    : mesh(mesh)
    , time_settings(settings.time)
    , mass(mass)
    , interaction(mesh, *settings.potential, settings.external_potential)
    , u(mesh)
    , support(mesh.discretization().make_support(mass))
  {
    warnings = interaction.warnings();
    // The mass is constant, so the field never passes
    // interaction.field_bound(mass).
    u.data()->is_known_valid = true;
  }

  template <int dim>
  void
  MeshStepper<dim>::visit_every_cell()
  {
    support = std::make_unique<Support>(mesh.discretization().n_local_cells);
  }

  template <int dim>
  void
  MeshStepper<dim>::begin_step()
  {
    support->update(density());
    compute_field(density_vector());
  }

  template <int dim>
  void
  MeshStepper<dim>::compute_field(const DistributedVector &values)
  {
    is_field_complete = false;
    u.data()->support = support.get();
    interaction.apply(values, u);
  }

  template <int dim>
  void
  MeshStepper<dim>::complete_field()
  {
    if (is_field_complete)
      return;
    u.data()->support = &mesh.discretization().all_cells;
    interaction.apply(density_vector(), u);
    is_field_complete = true;
  }

  template <int dim>
  CellDrift
  MeshStepper<dim>::cell_drift(double /*time*/)
  {
    complete_field();
    return drift_in(*u.data()->values, *velocity_law(), mesh.discretization());
  }

  template <int dim>
  double
  MeshStepper<dim>::energy(double /*time*/)
  {
    u.data()->support   = &mesh.discretization().all_cells;
    const double result = interaction.energy(density_vector(), u);
    is_field_complete   = true;
    return result;
  }

  template <int dim>
  std::string
  MeshStepper<dim>::name_scheme(const Scheme                 scheme,
                                const VelocityDiscretization discretization)
  {
    std::string name = scheme == Scheme::second_order ? "second order" :
                       scheme == Scheme::upwind       ? "upwind" :
                                                        "Lax-Friedrichs";
    if (discretization == VelocityDiscretization::volpert)
      return name;
    warnings.emplace_back(
      "the pointwise velocity is the paper's counter-example: it does not "
      "converge once Dirac masses form; choose volpert for results");
    return name + " with the pointwise velocity";
  }

  template <int dim>
  void
  MeshStepper<dim>::serialize(Archive &archive)
  {
    support->serialize(archive);
    interaction.serialize(archive);
    if (archive.is_loading())
      is_field_complete = false;
  }

  template class MeshStepper<1>;
  template class MeshStepper<2>;
  template class MeshStepper<3>;
} // namespace coalesce

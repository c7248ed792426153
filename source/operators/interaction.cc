#include <coalesce/operators/interaction.h>

#include "kernels/processor.h"
#include "operators/external_potential.h"

namespace coalesce
{
  template <int dim>
  struct InteractionOperator<dim>::Data
  {
    std::unique_ptr<InteractionScheme> scheme;
    /// The strongest field of a unit mass.
    double                           unit_bound = 0;
    std::optional<ExternalPotential> external;
  };

  template <int dim>
  InteractionOperator<dim>::InteractionOperator(
    const FiniteVolumeMesh<dim> &mesh,
    const Potential             &potential,
    const Expression            &external_potential)
    : mesh(mesh)
    , data(std::make_unique<Data>())
  {
    data->scheme = make_checked_interaction(mesh.discretization(), potential);
    data->unit_bound = data->scheme->bound();
    if (is_present(external_potential))
      data->external.emplace(mesh.discretization(), external_potential);
  }

  template <int dim>
  InteractionOperator<dim>::InteractionOperator(
    InteractionOperator &&) noexcept = default;

  template <int dim>
  InteractionOperator<dim> &
  InteractionOperator<dim>::operator=(InteractionOperator &&other) noexcept
  {
    // The old solver must go while its mesh still holds their communicator.
    data = std::move(other.data);
    mesh = std::move(other.mesh);
    return *this;
  }

  template <int dim>
  InteractionOperator<dim>::~InteractionOperator() = default;

  template <int dim>
  void
  InteractionOperator<dim>::apply_to_cells(const double *const density,
                                           FaceField<dim>     &field)
  {
    mesh.require_same(field.get_mesh());
    const kernels::FlushSubnormals flush;
    FaceVector                    &u     = *field.data();
    const Support                 &cells = mesh.discretization().all_cells;
    data->scheme->compute(density, cells, u);
    if (data->external)
      u.scale_and_add(1, 1, *data->external->field, cells);
  }

  template <int dim>
  double
  InteractionOperator<dim>::energy_of_cells(const double *const density,
                                            FaceField<dim>     &field)
  {
    apply_to_cells(density, field);
    const FaceVector &u = *field.data();
    if (!data->external)
      return data->scheme->energy(density, u);

    const Discretization             &cells     = mesh.discretization();
    const std::unique_ptr<FaceVector> own_field = u.clone();
    own_field->scale_and_add(1, -1, *data->external->field, cells.all_cells);
    return data->scheme->energy(density, *own_field) -
           cells.integral(density, data->external->values.data());
  }

  template <int dim>
  double
  InteractionOperator<dim>::field_bound(const double mass) const
  {
    return mass * data->unit_bound +
           (data->external ? data->external->bound : 0);
  }

  template <int dim>
  const std::vector<std::string> &
  InteractionOperator<dim>::warnings() const
  {
    return data->scheme->warnings;
  }

  template class InteractionOperator<1>;
  template class InteractionOperator<2>;
  template class InteractionOperator<3>;
} // namespace coalesce

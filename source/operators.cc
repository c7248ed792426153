#include "kernels/processor.h"
#include "solver/time_step.h"
#include "solver/transport.h"
#include "uniform_mesh_layout.h"

namespace coalesce
{
  namespace
  {
    template <int dim>
    void
    require_same(const UniformMesh<dim> &first, const UniformMesh<dim> &second)
    {
      if (&first.layout() != &second.layout())
        throw InputError("",
                         "the field and the operator were made from different "
                         "UniformMesh objects; use one for both");
    }
  } // namespace

  template <int dim>
  struct FaceField<dim>::Data
  {
    FaceValues<dim> values;
  };

  template <int dim>
  FaceField<dim>::FaceField(const UniformMesh<dim> &mesh)
    : mesh(mesh)
    , data(
        std::make_unique<Data>(Data{FaceValues<dim>(mesh.layout().partition)}))
  {}

  template <int dim>
  FaceField<dim>::~FaceField() = default;

  template <int dim>
  void
  FaceField<dim>::set_gradient_of_cells(const std::vector<double> &potential)
  {
    data->values.set_gradient(potential.data());
  }

  template <int dim>
  void
  FaceField<dim>::interpolate(
    const std::function<double(const dealii::Point<dim> &, unsigned int)>
      &component)
  {
    const Partition<dim> &partition = mesh.layout().partition;
    for (int d = 0; d < dim; ++d)
      for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
        for (int side = 0; side < 2; ++side)
          {
            dealii::Point<dim> point;
            for (int e = 0; e < dim; ++e)
              point[e] = partition.axes[e].face(partition.index(cell, e) +
                                                (e == d ? side : 0.5));
            data->values.of_cell(d, cell, side) = component(point, d);
          }
  }

  template <int dim>
  std::vector<double>
  FaceField<dim>::cell_means(const unsigned int axis) const
  {
    if (axis >= dim)
      throw InputError(
        "", "there is no axis " + std::to_string(axis) + "; they count from 0");
    std::vector<double> means(mesh.layout().partition.n_local_cells());
    for (std::size_t cell = 0; cell < means.size(); ++cell)
      means[cell] = (data->values.of_cell(axis, cell, 0) +
                     data->values.of_cell(axis, cell, 1)) /
                    2;
    return means;
  }

  template <int dim>
  struct InteractionOperator<dim>::Data : Field<dim>
  {
    using Field<dim>::Field;
  };

  template <int dim>
  InteractionOperator<dim>::InteractionOperator(
    const UniformMesh<dim> &mesh,
    const Potential        &potential,
    const Expression       &external_potential)
    : mesh(mesh)
    , data(std::make_unique<Data>(mesh.layout().partition,
                                  potential,
                                  external_potential))
  {}

  template <int dim>
  InteractionOperator<dim>::~InteractionOperator() = default;

  template <int dim>
  void
  InteractionOperator<dim>::apply_to_cells(const std::vector<double> &density,
                                           FaceField<dim>            &field)
  {
    require_same(mesh, field.mesh);
    const kernels::FlushSubnormals flush;
    data->compute(density.data(), Support(density.size()));
    for (int d = 0; d < dim; ++d)
      std::copy_n(data->faces().line(d),
                  data->faces().n_faces(d),
                  field.data->values.line(d));
  }

  template <int dim>
  struct TransportOperator<dim>::Data
  {
    std::shared_ptr<const VelocityLaw> law;
    Scheme                             scheme;
    double                             tabulated_bound;
    std::optional<FunctionTable>       table;
    std::optional<Transport<dim>>      transport;

    /// Of the field last given to step_limit().
    FieldRange<dim> range;
  };

  template <int dim>
  TransportOperator<dim>::TransportOperator(
    const UniformMesh<dim>            &mesh,
    std::shared_ptr<const VelocityLaw> law,
    const Scheme                       scheme)
    : mesh(mesh)
    , data(new Data{std::move(law), scheme, 0, {}, {}, {}})
  {
    if (!data->law)
      throw InputError(
        "",
        "the velocity law is null; pass one such as VelocityLaws::linear()");
    if (scheme == Scheme::lax_friedrichs)
      throw InputError("",
                       "Lax-Friedrichs needs a bound on all future fields; "
                       "choose upwind or second order");
  }

  template <int dim>
  TransportOperator<dim>::~TransportOperator() = default;

  template <int dim>
  double
  TransportOperator<dim>::step_limit(const FaceField<dim> &field)
  {
    require_same(mesh, field.mesh);
    const Partition<dim>  &partition = mesh.layout().partition;
    const FaceValues<dim> &u         = field.data->values;
    FieldRange<dim>       &range     = data->range;
    double                 strongest = 0;
    for (int d = 0; d < dim; ++d)
      {
        if (!std::isfinite(partition.communicator.sum(
              std::accumulate(u.line(d), u.line(d) + u.n_faces(d), 0.))))
          throw RunError("the field is not finite");
        const kernels::Extrema local =
          kernels::extrema(u.line(d), u.n_faces(d));
        range[d]  = {-partition.communicator.max(-local.lowest),
                     partition.communicator.max(local.highest)};
        strongest = std::max({strongest, -range[d].lowest, range[d].highest});
      }

    // A table's error is relative to its range, so that follows the field down
    // too.
    if (!data->transport || strongest > data->tabulated_bound ||
        strongest < data->tabulated_bound / 100)
      {
        data->transport.reset();
        data->tabulated_bound = 1.25 * strongest;
        data->table           = tabulate(*data->law, data->tabulated_bound);
        if (dim > 1)
          require_linear(*data->table);
        data->transport.emplace(partition,
                                *data->table,
                                Settings::Macroscopic{data->scheme});
      }
    return data->transport->step_limit(range);
  }

  template <int dim>
  std::vector<double>
  TransportOperator<dim>::step_of_cells(const FaceField<dim>      &field,
                                        const double               time_step,
                                        const std::vector<double> &density)
  {
    const double limit = step_limit(field);
    if (!(time_step >= 0 && time_step <= limit * (1 + step_slack)))
      throw InputError("",
                       "the time step " + std::to_string(time_step) +
                         " is not between 0 and the positivity limit " +
                         std::to_string(limit) + "; see step_limit()");
    const kernels::FlushSubnormals flush;
    std::vector<double>            result(density.size());

    data->transport->euler(field.data->values,
                           Support(density.size()),
                           {std::min(time_step, limit * below_limit),
                            data->range,
                            data->scheme == Scheme::upwind},
                           density.data(),
                           result.data());
    return result;
  }

  template class FaceField<1>;
  template class FaceField<2>;
  template class InteractionOperator<1>;
  template class InteractionOperator<2>;
  template class TransportOperator<1>;
  template class TransportOperator<2>;
} // namespace coalesce

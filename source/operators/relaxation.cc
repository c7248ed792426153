#include <coalesce/operators/kinetic.h>

#include "kernels/processor.h"
#include "operators/arguments.h"
#include "operators/distribution_data.h"
#include "operators/local_equilibrium.h"

namespace coalesce
{
  template <int dim>
  class RelaxationOperator<dim>::Data
  {
  public:
    /// The @p target is a VelocityLaw or an Equilibrium.
    template <typename Target>
    Data(const Distribution<dim>     &f,
         const double                 relaxation_time,
         const Target                &target,
         const double                 field_bound,
         const VelocityDiscretization discretization)
      : nodes(f.data().nodes())
      , field_bound(field_bound)
      , relaxation_time(relaxation_time)
      , equilibrium(f.get_mesh().discretization(),
                    nodes,
                    target,
                    field_bound,
                    discretization)
    {
      require_within("the relaxation time",
                     relaxation_time,
                     0,
                     std::numeric_limits<double>::infinity());
      require_within("the bound on the field", field_bound, 0);
    }

    const VelocityNodes nodes;
    const double        field_bound;
    const double        relaxation_time;
    LocalEquilibrium    equilibrium;
  };

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(
    const Distribution<dim>     &f,
    const double                 relaxation_time,
    const VelocityLaw           &law,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(f,
                                  relaxation_time,
                                  law,
                                  field_bound,
                                  discretization))
  {}

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(
    const Distribution<dim>     &f,
    const double                 relaxation_time,
    const Equilibrium           &equilibrium,
    const double                 field_bound,
    const VelocityDiscretization discretization)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(f,
                                  relaxation_time,
                                  equilibrium,
                                  field_bound,
                                  discretization))
  {}

  template <int dim>
  RelaxationOperator<dim>::RelaxationOperator(RelaxationOperator &&) noexcept =
    default;

  template <int dim>
  RelaxationOperator<dim> &
  RelaxationOperator<dim>::operator=(RelaxationOperator &&) noexcept = default;

  template <int dim>
  RelaxationOperator<dim>::~RelaxationOperator() = default;

  template <int dim>
  void
  RelaxationOperator<dim>::apply(const FaceField<dim> &field,
                                 const double          duration,
                                 Distribution<dim>    &f)
  {
    require_within(
      "the duration", duration, 0, std::numeric_limits<double>::infinity());
    set_target(field, f);
    f.data().arrays().begin_relaxation(
      relaxed_fraction(duration, data->relaxation_time));
  }

  template <int dim>
  void
  RelaxationOperator<dim>::set_target(const FaceField<dim> &field,
                                      Distribution<dim>    &f)
  {
    DistributionData &values = f.data();
    const FaceVector &u      = *field.data();
    mesh.require_same(field.get_mesh());
    mesh.require_same(f.get_mesh());
    values.require_nodes(data->nodes);

    checked_range(u, mesh.discretization(), data->field_bound);

    const kernels::FlushSubnormals flush;
    data->equilibrium.set_target(u,
                                 mesh.discretization().all_cells,
                                 values.relaxed_arrays());

    values.field = field.data();
    values.law   = data->equilibrium.law;
  }

  template <int dim>
  double
  RelaxationOperator<dim>::relaxation_time() const
  {
    return data->relaxation_time;
  }

  template class RelaxationOperator<1>;
  template class RelaxationOperator<2>;
  template class RelaxationOperator<3>;
} // namespace coalesce

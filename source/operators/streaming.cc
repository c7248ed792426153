#include <coalesce/operators/kinetic.h>

#include "kernels/processor.h"
#include "operators/arguments.h"
#include "operators/distribution_data.h"

namespace coalesce
{
  template <int dim>
  struct StreamingOperator<dim>::Data
  {
    VelocityNodes                    nodes;
    std::unique_ptr<StreamingScheme> scheme;
    double                           step_limit;
  };

  template <int dim>
  StreamingOperator<dim>::StreamingOperator(const Distribution<dim> &f,
                                            const Scheme             scheme)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(Data{f.data().nodes(),
                                       make_streaming(mesh.discretization(),
                                                      f.data().nodes(),
                                                      checked_flux(scheme)),
                                       0}))
  {
    data->step_limit =
      data->scheme->step_limit(StreamingScheme::Kind::whole_step);
  }

  template <int dim>
  StreamingOperator<dim>::StreamingOperator(StreamingOperator &&) noexcept =
    default;

  template <int dim>
  StreamingOperator<dim> &
  StreamingOperator<dim>::operator=(StreamingOperator &&) noexcept = default;

  template <int dim>
  StreamingOperator<dim>::~StreamingOperator() = default;

  template <int dim>
  double
  StreamingOperator<dim>::step_limit() const
  {
    return data->step_limit;
  }

  template <int dim>
  void
  StreamingOperator<dim>::step(const double time_step, Distribution<dim> &f)
  {
    DistributionData &values = f.data();
    mesh.require_same(f.get_mesh());
    values.require_nodes(data->nodes);
    if (!(time_step >= 0 && time_step <= step_limit() * (1 + step_slack)))
      throw step_past_limit(time_step, step_limit());

    const auto                     drift = values.drift();
    const kernels::FlushSubnormals flush;
    data->scheme->apply({StreamingScheme::Kind::whole_step,
                         time_step,
                         drift ? &*drift : nullptr,
                         *values.support,
                         values.arrays(),
                         values.arrays()});
    values.arrays().relaxation.is_pending = false;
  }

  template class StreamingOperator<1>;
  template class StreamingOperator<2>;
  template class StreamingOperator<3>;
} // namespace coalesce

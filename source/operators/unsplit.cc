#include <coalesce/operators/kinetic.h>

#include "kernels/processor.h"
#include "operators/arguments.h"
#include "operators/unsplit_stages.h"

namespace coalesce
{
  template <int dim>
  struct UnsplitOperator<dim>::Data
  {
    RelaxationOperator<dim> &relaxation;
    UnsplitStages            stages;
    Distribution<dim>        stage;

    /// The distribution whose first stage has been taken, if any.
    const DistributionData *begun = nullptr;
  };

  template <int dim>
  UnsplitOperator<dim>::UnsplitOperator(const Distribution<dim> &f,
                                        RelaxationOperator<dim> &relaxation,
                                        const Scheme             scheme)
    : data(new Data{relaxation,
                    {f.get_mesh().discretization(),
                     f.data().nodes(),
                     relaxation.relaxation_time(),
                     checked_flux(scheme)},
                    Distribution<dim>(f.get_mesh(),
                                      f.n_velocities(),
                                      f.data().nodes().maximum_speed)})
  {}

  template <int dim>
  UnsplitOperator<dim>::UnsplitOperator(UnsplitOperator &&) noexcept = default;

  template <int dim>
  UnsplitOperator<dim> &
  UnsplitOperator<dim>::operator=(UnsplitOperator &&) noexcept = default;

  template <int dim>
  UnsplitOperator<dim>::~UnsplitOperator() = default;

  template <int dim>
  double
  UnsplitOperator<dim>::step_limit() const
  {
    return data->stages.step_limit();
  }

  template <int dim>
  const Distribution<dim> &
  UnsplitOperator<dim>::first_stage(const FaceField<dim> &field,
                                    const double          time_step,
                                    Distribution<dim>    &f)
  {
    if (!(time_step >= 0 && time_step <= step_limit() * (1 + step_slack)))
      throw step_past_limit(time_step, step_limit());
    data->stage.get_mesh().require_same(f.get_mesh());
    f.data().require_nodes(data->stage.data().nodes());

    const kernels::FlushSubnormals flush;
    data->relaxation.set_target(field, f);
    const StreamingScheme::Drift drift = f.data().drift().value();
    data->stages.first_stage(time_step, &drift, f.data(), data->stage.data());
    data->begun = &f.data();
    return data->stage;
  }

  template <int dim>
  void
  UnsplitOperator<dim>::second_stage(const FaceField<dim> &field,
                                     Distribution<dim>    &f)
  {
    if (std::exchange(data->begun, nullptr) != &f.data())
      throw InputError("",
                       "this distribution has no step under way; call "
                       "first_stage() before second_stage()");

    const kernels::FlushSubnormals flush;
    data->relaxation.set_target(field, data->stage);
    const StreamingScheme::Drift drift = data->stage.data().drift().value();
    data->stages.second_stage(&drift, data->stage.data(), f.data());
  }

  template <int dim>
  void
  UnsplitOperator<dim>::finish(const FaceField<dim> &field,
                               Distribution<dim>    &f)
  {
    data->relaxation.set_target(field, f);
    UnsplitStages::finish(f.data());
  }

  template class UnsplitOperator<1>;
  template class UnsplitOperator<2>;
  template class UnsplitOperator<3>;
} // namespace coalesce

#include <coalesce/operators/kinetic.h>

#include "kernels/processor.h"
#include "operators/arguments.h"
#include "operators/local_equilibrium.h"
#include "operators/unsplit_stages.h"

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

  template <int dim>
  struct StreamingOperator<dim>::Data
  {
    VelocityNodes                    nodes;
    std::unique_ptr<StreamingScheme> scheme;
  };

  template <int dim>
  StreamingOperator<dim>::StreamingOperator(const Distribution<dim> &f,
                                            const Scheme             scheme)
    : mesh(f.get_mesh())
    , data(std::make_unique<Data>(Data{f.data().nodes(),
                                       make_streaming(mesh.discretization(),
                                                      f.data().nodes(),
                                                      checked_flux(scheme))}))
  {}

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
    return data->scheme->step_limit(StreamingScheme::Kind::whole_step);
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

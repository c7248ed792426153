#pragma once

#include "integrators/accuracy_monitor.h"
#include "integrators/system_stepper.h"
#include "operators/unsplit_stages.h"
#include "system/collision.h"

namespace coalesce
{
  /// The kinetic model d_t f + v . grad f = (rho E - f)/eps of each species.
  ///
  /// The local part of the system is split off in Strang's way. The signals are
  /// solved for twice: for a prediction of the densities, to give the
  /// velocities at the end of the step, and then for the result.
  ///
  /// A fused system is stepped in place. A relaxation keeps its density and its
  /// field, so the one that closes a step is deferred and joins the one that
  /// opens the next.
  class KineticStepper final : public SystemStepper, private StepMethod
  {
  public:
    KineticStepper(const System         &statement,
                   const Discretization &mesh,
                   const Methods        &given);

    void
    check_steps() override;

    /// What a species gains is shared evenly among its velocities, and what it
    /// loses is taken from each in proportion.
    void
    set_unknown(std::size_t index, const double *values, double time) override;

    std::vector<NamedVector>
    state() override;

    void
    carry_over(Archive &archive) override;

    /// Of all species together.
    DistributionData *
    distribution() override;

    const VelocityNodes *
    velocity_nodes() const override
    {
      return &nodes;
    }

    const FunctionTable *
    velocity_law() override
    {
      return system.is_fused ? collision.tabulated(0)->law.get() : nullptr;
    }

    std::string
    method() const override
    {
      return scheme_name + system.describe_methods();
    }

    double
    n_unknowns() const override
    {
      return mesh.n_cells *
             (system.n_species * (nodes.count - 1) + system.size());
    }

  private:
    /// One for each species. Their densities are vectors of the Unknowns of the
    /// same name.
    using Distributions = std::vector<std::unique_ptr<DistributionData>>;

    void
    prepare_first_step() override;

    void
    serialize_steps(Archive &archive) override;

    void
    get_velocity(const std::size_t  index,
                 const unsigned int axis,
                 double *const      values) override
    {
      collision.get_mean_velocity(index, axis, values);
    }

    bool
    begin_step(double time, double time_left, bool continues) override;

    double
    plan(const Step &wanted) override;

    Attempt
    attempt(const Step &step) override;

    void
    accept(const Step &step) override;

    void
    reject(const Attempt & /*attempt*/) override
    {
      if (monitor)
        monitor->reject();
    }

    /// That of the signals, as AccuracyMonitor::excess().
    double
    error_of(const Step &step);

    void
    blame() const override
    {
      system.context.blame_largest();
    }

    double
    step_limit() const;

    Distributions
    make_distributions(Unknowns &densities) const;

    /// The state that a step works on.
    Unknowns &
    result()
    {
      return system.is_fused ? trajectory.now : next;
    }

    Distributions &
    result_f()
    {
      return system.is_fused ? now_f : next_f;
    }

    /// Advance the result by the local part of the system.
    void
    integrate_local_part(double time, double duration);

    /// Move the species with this @p index by a first stage. With splitting,
    /// relax it for this @p duration and move it by a whole step.
    void
    begin_transport(std::size_t index, double dt, double duration);

    /// Set the signals of `stage` and `next`. Returns false if they need a
    /// shorter step.
    bool
    predict_signals(double time, double dt);

    /// Whether the closing relaxation of the last step has yet to be done.
    bool
    is_relaxation_deferred(const Distributions &f) const;

    /// Do that relaxation in all cells of @p f, whose densities are those of
    /// the @p state.
    void
    finish_relaxation(const Unknowns &state, double time, Distributions &f);

    const Sections::Kinetic &kinetic;
    const VelocityNodes      nodes;
    const std::string        scheme_name;
    Collision                collision;

    /// One of the two.
    std::unique_ptr<StreamingScheme> streaming;
    std::unique_ptr<UnsplitStages>   unsplit;

    /// Each is empty unless it is needed. The stage is for steps without
    /// splitting.
    Unknowns      stage;
    Unknowns      next;
    Distributions now_f;
    Distributions stage_f;
    Distributions next_f;

    /// Empty without signals. The species need none: their transport is
    /// accurate at its limit, and their local part has a tolerance.
    std::optional<AccuracyMonitor> monitor;
    bool                           is_examined = false;

    /// The densities as they will be after the step, to first order.
    Unknowns predicted;

    /// For Strang's splitting, the duration of the deferred relaxation.
    double deferred_duration = 0;

    /// The result of distribution(), if that is no part of the state.
    Distributions shown;
    bool          is_shown_current = false;
  };
} // namespace coalesce

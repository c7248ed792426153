#pragma once

#include "integrators/accuracy_monitor.h"
#include "integrators/step_method.h"
#include "integrators/trajectory.h"
#include "system/euler_stages.h"

namespace coalesce
{
  /// Heun's method for the species, with the signals solved for at each stage.
  /// A stiff part that would shorten the step much is linearly implicit (ROS2),
  /// and so stiff a local part is split off (Strang).
  ///
  /// A fused system needs no estimate of the error afterwards: its transport is
  /// accurate at the stability limit, and the step of its stiff part is
  /// predicted.
  class HeunSteps final : public StepMethod
  {
  public:
    /// If it @p is_alone, steps that would never reach the next output are an
    /// error.
    HeunSteps(FiniteVolumeSystem &system,
              Trajectory         &trajectory,
              double              cfl_number,
              bool                is_alone);

    /// The longest step that the transport allows at present. Unless the step
    /// @p is_fixed, there is a margin for the change of the velocities.
    double
    transport_limit(double time, bool is_fixed);

    bool
    begin_step(double time, double time_left, bool continues) override;

    double
    plan(const Step &wanted) override;

    Attempt
    attempt(const Step &step) override;

    void
    accept(const Step &step) override;

    void
    reject(const Attempt &attempt) override;

    void
    skip() override;

    void
    blame() const override
    {
      system.context.blame_largest();
    }

    /// What the next step needs to know of the last, on whichever mesh.
    void
    serialize(Archive &archive);

  private:
    using Outcome = EulerStages::Outcome;

    /// The longest stable step with the present `treatment`.
    double
    stable_step() const;

    /// Choose the `treatment` that takes the @p wanted step at the least cost.
    void
    choose_treatment(const Step &wanted);

    /// Whether the errors of an implicit stiff part would grow, ahead of a
    /// front.
    bool
    amplifies_solver_errors(double time);

    /// As plan(), for a fused system.
    double
    plan_fused(const Step &wanted);

    /// Set the result, from the velocities of the present state.
    Outcome
    try_step(double time, double dt);

    /// The largest of AccuracyMonitor::excess().
    double
    error_of(const Step &step);

    FiniteVolumeSystem &system;
    Trajectory         &trajectory;
    const double        cfl_number;
    const bool          is_alone;
    EulerStages         stages;

    /// Whether a step is a single forward Euler step, and whether it overwrites
    /// the state.
    const bool has_one_stage;
    const bool works_in_place;

    /// Empty for a fused system.
    std::optional<AccuracyMonitor> monitor;

    /// Each is empty unless it is needed.
    Unknowns stage;
    Unknowns next;

    /// If the local part is split off: the states after its first half and
    /// before its second.
    Unknowns after_first_half;
    Unknowns transported;

    /// Of the present step. The limit is that with all parts explicit.
    EulerStages::Treatment treatment;
    double                 explicit_limit = 0;
    bool                   is_at_limit    = false;
    bool                   is_examined    = false;
    bool                   must_split     = false;

    /// Whether the last step has split the local part off.
    bool was_split = false;
  };
} // namespace coalesce

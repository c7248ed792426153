#pragma once

#include "integrators/step_method.h"
#include "integrators/time_stepper.h"

namespace coalesce
{
  /// Whether steps of high order or implicit ones are asked for.
  bool
  has_long_steps(const Settings &settings);

  /// The settings of the stepper to which those hand over.
  Settings
  without_long_steps(Settings settings);

  /// Takes LongSteps wherever they agree to, and otherwise those of a
  /// TimeStepper, which holds the state all along. All members but the
  /// descriptive ones are collective.
  class Handover
  {
  public:
    /// The @p stepper is at time zero.
    Handover(const Settings       &settings,
             const Discretization &mesh,
             TimeStepper          &stepper);

    /// As TimeStepper::advance().
    double
    advance(TimeStepper &stepper, double time, double time_left);

    void
    serialize(Archive &all_records);

    /// In words, with the @p other method.
    std::string
    method(const std::string &other) const;

    bool
    has_handed_over() const
    {
      return n_steps[1] < n_steps[0];
    }

    /// A line on how the steps were shared.
    std::string
    summary() const;

  private:
    void
    copy_state(TimeStepper &stepper);

    std::optional<double>
    try_long_step(TimeStepper &stepper, double time, double time_left);

    /// The first few changes of the scheme become warnings.
    void
    report(TimeStepper &stepper, const std::string &words);

    const bool   is_high_order;
    const double fixed_step;

    /// Steps then stay within a tenth of the time, as only their mean rate is
    /// seen.
    const bool awaits_steady_state;

    std::unique_ptr<LongSteps> long_steps;

    Unknowns state;
    bool     is_state_current = false;

    bool was_long = false;

    /// The steps until the next try. Each failure doubles the wait.
    unsigned int steps_to_wait = 0;
    unsigned int next_wait     = 8;

    unsigned int n_reports = 0;

    /// Of all steps, and of the long ones.
    std::array<std::uint64_t, 2> n_steps   = {};
    std::array<double, 2>        durations = {};
  };
} // namespace coalesce

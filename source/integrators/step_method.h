#pragma once

#include <coalesce/base/archive.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

namespace coalesce
{
  /// How the length of the next step follows from the error of the last. Errors
  /// are in units of the allowed one.
  struct StepRule
  {
    /// The factor for the next step. It is rounded down to a ladder, so that
    /// rounding errors do not change the choice.
    double
    factor(const double error) const
    {
      const double doublings = std::log2(safety) - std::log2(error) / order;
      return std::clamp(std::exp2(std::floor(rungs_per_doubling * doublings) /
                                  rungs_per_doubling),
                        least_factor,
                        greatest_factor);
    }

    /// The error grows as the step to this power.
    double order = 1;

    double safety          = 1;
    double least_factor    = 0;
    double greatest_factor = HUGE_VAL;

    /// After a step that has no result.
    double failure_factor = 0.5;

    double rungs_per_doubling = 16;

    /// A step with a larger error is rejected.
    double acceptable_error = 1;
  };

  /// A method for single steps in time. A StepController chooses their lengths,
  /// and accepts or rejects them. All members are collective.
  class StepMethod
  {
  public:
    virtual ~StepMethod() = default;

    struct Step
    {
      double time;

      /// Until the next output.
      double time_left;

      double length;

      /// Whether the user has fixed the length. No error is then estimated.
      bool is_fixed;
    };

    struct Attempt
    {
      /// False if the step was too long to give one.
      bool has_result = false;

      /// Empty if it has not been estimated.
      std::optional<double> error = {};
    };

    /// Called once for each step. The state @p continues if it is the result of
    /// this method's last step. Returning false declines the step.
    virtual bool
    begin_step(double /*time*/, double /*time_left*/, bool /*continues*/)
    {
      return true;
    }

    /// Called before each attempt, with the @p wanted step. Returns the longest
    /// that the method can take; zero declines.
    virtual double
    plan(const Step &wanted) = 0;

    /// Find the result of a step, and leave the state as it is. Only a method
    /// that cannot fail any more may change it.
    virtual Attempt
    attempt(const Step &step) = 0;

    /// Make the last result the state.
    virtual void
    accept(const Step &step) = 0;

    virtual void
    reject(const Attempt & /*attempt*/)
    {}

    /// Another method has taken a step.
    virtual void
    skip()
    {}

    /// The steps have collapsed. Throw an error that names the cause, if one is
    /// known.
    virtual void
    blame() const
    {}

    StepRule rule;

    /// By this share of its size, a term in t may leave its chord within an
    /// automatic step. This gives a sine ten steps in a period, which is enough
    /// for a method with a sound estimate of its error.
    double allowed_bend = 0.05;

    /// The longest step that should be accurate. The controller keeps it up to
    /// date.
    double proposed_step = std::numeric_limits<double>::max();
  };

  /// A method whose steps follow from a tolerance and can be far longer than
  /// explicit ones, but which does not suit every state.
  class PreferredMethod : public StepMethod
  {
  public:
    /// Correct the state at time zero, if the method has a more accurate one.
    virtual void
    improve_start()
    {}

    virtual void
    serialize(Archive &archive) = 0;

    /// The start of the line on the methods, and that of the line on their
    /// shares.
    std::string description;
    std::string title;

    /// What a user is told when it takes over and when it stops; may be empty.
    std::string start_message;
    std::string stop_message;
  };

  /// The rule of a preferred method whose error has this @p order in the step.
  inline StepRule
  long_step_rule(const double order)
  {
    // Aiming at 1/1.3 of the allowed error, few steps are rejected.
    return {order,
            std::pow(1.3, -1 / order),
            /*least_factor=*/0.125,
            /*greatest_factor=*/4,
            /*failure_factor=*/0.25,
            /*rungs_per_doubling=*/8};
  }

  /// The error that a step may make in an unknown of this @p size which it
  /// changes by @p change, all in L1. A small disturbance must be followed too,
  /// since it may grow.
  inline double
  allowed_error(const double tolerance, const double size, const double change)
  {
    // What is left of a steady state's error: well below the tolerance, but
    // above rounding.
    const double floor = std::max(1e-4 * tolerance, 1e-13) * size;
    return std::min(tolerance * size, std::sqrt(tolerance) * change + floor) +
           1e-300;
  }
} // namespace coalesce

#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// A method for the macroscopic model whose steps follow from a tolerance,
  /// and which may decline to take one. All members are collective.
  class LongSteps
  {
  public:
    virtual ~LongSteps() = default;

    /// Correct the @p state at time zero, if the method has a more accurate
    /// one.
    virtual bool
    improve_start(Unknowns & /*state*/)
    {
      return false;
    }

    /// Advance the @p state as TimeStepper::advance() does, or else leave it as
    /// it is. It @p continues if that is the result of the last call.
    virtual std::optional<double>
    try_step(Unknowns &state,
             bool      continues,
             double    time,
             double    time_left) = 0;

    virtual void
    serialize(Archive &archive) = 0;
  };

  /// The error that a step may make in an unknown of this @p size which it
  /// changes by @p change, all in L1. A small disturbance must be followed too,
  /// since it may grow.
  inline double
  allowed_error(const double tolerance, const double size, const double change)
  {
    return std::min(tolerance * size,
                    std::sqrt(tolerance) * change +
                      std::max(1e-4 * tolerance, 1e-13) * size) +
           1e-300;
  }

  /// The factor for the next step, after one whose error, of this @p order in
  /// its length, was @p excess times the allowed. On a ladder of factors,
  /// rounding errors do not change the choice.
  inline double
  step_factor(const double excess, const int order)
  {
    return std::exp2(
      std::floor(8 * std::clamp(-std::log2(1.3 * excess) / order, -3., 2.)) /
      8);
  }
} // namespace coalesce

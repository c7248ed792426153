#pragma once

#include <coalesce/base/archive.h>

#include <algorithm>
#include <cstdint>

namespace coalesce
{
  /// The time and the steps of a simulation. The steps are added up by Kahan's
  /// sum, or a million fixed ones would miss their target.
  class Clock
  {
  public:
    double
    time() const
    {
      return now;
    }

    std::uint64_t
    step() const
    {
      return n_steps;
    }

    double
    time_until(const double target) const
    {
      return (target - now) - lost;
    }

    /// Count a step of length @p dt. If that is time_until(target), the time is
    /// then exactly @p target.
    void
    advance(const double dt, const double target)
    {
      const double before = now;
      now                 = dt == time_until(target) ? target :
                                                       std::min(before + (dt + lost), target);
      lost                = now == target ? 0 : (dt + lost) - (now - before);
      ++n_steps;
    }

    void
    serialize(Archive &archive)
    {
      archive.number("time", now);
      archive.number("time lost", lost);
      archive.number("step", n_steps);
    }

  private:
    double now = 0;
    /// What rounding has taken from the sum of the steps.
    double        lost    = 0;
    std::uint64_t n_steps = 0;
  };
} // namespace coalesce

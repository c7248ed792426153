#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// Copy the unknowns from the index @p first on. The vectors keep their
  /// storage.
  inline void
  copy_unknowns(const Unknowns   &source,
                Unknowns         &destination,
                const std::size_t first = 0)
  {
    for (std::size_t k = first; k < destination.size(); ++k)
      destination[k].copy_locally_owned_data_from(source[k]);
  }

  /// The present state of a system and the last, which all methods share.
  struct Trajectory
  {
    /// End a step of length @p dt with the state @p next, which is left with
    /// any values.
    void
    advance(Unknowns &next, const double dt)
    {
      if (!before.empty())
        before.swap(now);
      now.swap(next);
      last_dt = dt;
    }

    Unknowns now;

    /// At the start of the last step; empty if no method needs it.
    Unknowns before;

    /// Zero before the first step.
    double last_dt = 0;
  };
} // namespace coalesce

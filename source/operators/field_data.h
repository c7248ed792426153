#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// What a FaceField holds.
  struct FieldData
  {
    /// The range of the values. Throws a RunError if they are not finite, or
    /// past a finite @p bound. Collective.
    FieldRange
    checked_range(const Discretization &mesh, double bound) const;

    std::unique_ptr<FaceVector> values;
  };
} // namespace coalesce

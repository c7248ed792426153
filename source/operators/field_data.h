#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// What a FaceField holds. Besides the values, it has two hints that save the
  /// operators work. A time stepper sets them; a user's field has the defaults.
  struct FieldData
  {
    /// The range of the values. Unless they are known to be valid, throws a
    /// RunError if they are not finite, or past a finite @p bound. Collective.
    FieldRange
    checked_range(const Discretization &mesh, double bound) const;

    std::unique_ptr<FaceVector> values;

    /// The cells on whose faces the field is computed, and on which operators
    /// that use it work.
    const Support *support;

    /// Whether it is finite, and within the bounds that the operators were made
    /// for.
    bool is_known_valid = false;
  };
} // namespace coalesce

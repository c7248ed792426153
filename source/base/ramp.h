#pragma once

namespace coalesce
{
  /// 0 up to value = low unit, 1 from value = high unit on, and linear in
  /// between. The @p unit may be zero. A switch between two methods that goes
  /// by a ramp cannot be flipped by a rounding error.
  inline double
  ramp(const double value,
       const double unit,
       const double low,
       const double high)
  {
    if (value <= low * unit)
      return 0;
    return value >= high * unit ? 1 : (value / unit - low) / (high - low);
  }
} // namespace coalesce

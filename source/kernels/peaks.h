#pragma once

#include <array>
#include <cstddef>

namespace coalesce::kernels
{
  /// What may be the summit of a peak: an entry that exceeds `near_summit`
  /// times both its neighbours, and `prominence` times both entries at one of
  /// the reaches from it.
  struct PeakShape
  {
    static constexpr double near_summit = 0.97;
    static constexpr double prominence  = 2;

    /// By at least this much. Flushing subnormal numbers leaves ragged tails
    /// below it.
    static constexpr double least_excess = 1e-280;

    std::ptrdiff_t                stride;
    std::array<std::ptrdiff_t, 2> reaches;
  };

  /// The first such entry of @p x below @p n, or else @p n.
  extern std::size_t (*const find_peak)(const double    *x,
                                        const PeakShape &shape,
                                        std::size_t      n);
} // namespace coalesce::kernels

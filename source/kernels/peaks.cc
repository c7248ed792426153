#include "kernels/peaks.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/peaks.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  std::size_t
  find_peak(const double *const x, const PeakShape &shape, const std::size_t n)
  {
    const std::ptrdiff_t stride = shape.stride;
    const std::ptrdiff_t near   = shape.reaches[0];
    const std::ptrdiff_t far    = shape.reaches[1];
    const auto           flank =
      [=](const auto d, const std::size_t i, const std::ptrdiff_t distance)
        HWY_ATTR {
          return hn::Max(hn::LoadU(d, x + i - distance),
                         hn::LoadU(d, x + i + distance));
        };
    // Positive where an entry is prominent.
    const auto excess = [=](const auto d, const std::size_t i) HWY_ATTR {
      return hn::NegMulAdd(hn::Set(d, PeakShape::prominence),
                           hn::Min(flank(d, i, near), flank(d, i, far)),
                           hn::LoadU(d, x + i));
    };
    const auto first_summit = [=](const auto d, const std::size_t i) HWY_ATTR {
      return hn::FindFirstTrue(
        d,
        hn::And(hn::Gt(excess(d, i), hn::Set(d, PeakShape::least_excess)),
                hn::Gt(hn::LoadU(d, x + i),
                       hn::Mul(flank(d, i, stride),
                               hn::Set(d, PeakShape::near_summit)))));
    };

    // Nearly all groups of four vectors have no prominent entry.
    const hn::ScalableTag<double> d;
    const std::size_t             lanes = hn::Lanes(d);
    std::size_t                   i     = 0;
    while (i + lanes <= n)
      if (i + 4 * lanes <= n &&
          hn::AllFalse(
            d,
            hn::Gt(hn::Max(hn::Max(excess(d, i), excess(d, i + lanes)),
                           hn::Max(excess(d, i + 2 * lanes),
                                   excess(d, i + 3 * lanes))),
                   hn::Set(d, PeakShape::least_excess))))
        i += 4 * lanes;
      else
        for (const std::size_t end = std::min(i + 4 * lanes, n);
             i + lanes <= end;
             i += lanes)
          if (const std::ptrdiff_t lane = first_summit(d, i); lane >= 0)
            return i + lane;
    while (i < n && first_summit(hn::CappedTag<double, 1>(), i) < 0)
      ++i;
    return i;
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(find_peak);
} // namespace coalesce::kernels
#endif

#include "kernels/tridiagonal.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/tridiagonal.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  /// x[i] = g[i] x[i - step] + source(i) for @p n entries from the @p first on.
  /// Four are composed at a time, so that only one fused operation waits for
  /// the last four.
  template <int step, typename Source>
  HWY_INLINE void
  recur(const double *const  g,
        const std::ptrdiff_t first,
        const std::ptrdiff_t n,
        const Source        &source,
        double *const        x)
  {
    const hn::CappedTag<double, 1> d;
    auto                           last = hn::Zero(d);
    std::ptrdiff_t                 i    = first;
    for (std::ptrdiff_t group = 0; group < n / 4; ++group)
      {
        const auto before = last;
        auto       gain   = hn::Set(d, 1.);
        auto       sum    = hn::Zero(d);
        for (int k = 0; k < 4; ++k, i += step)
          {
            const auto own = hn::LoadU(d, g + i);
            gain           = k == 0 ? own : hn::Mul(gain, own);
            sum            = k == 0 ? hn::Set(d, source(i)) :
                                      hn::MulAdd(own, sum, hn::Set(d, source(i)));
            last           = hn::MulAdd(gain, before, sum);
            hn::StoreU(last, d, x + i);
          }
      }
    for (; i != first + step * n; i += step)
      {
        last = hn::MulAdd(hn::LoadU(d, g + i), last, hn::Set(d, source(i)));
        hn::StoreU(last, d, x + i);
      }
  }

  void
  solve_tridiagonal(const double *const g,
                    const std::size_t   stride,
                    const std::size_t   n,
                    const double        factor,
                    const double *const b,
                    double *const       x)
  {
    if (stride == 1)
      {
        recur<1>(
          g,
          0,
          n,
          [=](const std::ptrdiff_t i) { return g[i] * (factor * b[i]); },
          x);
        recur<-1>(
          g, n - 1, n, [=](const std::ptrdiff_t i) { return x[i]; }, x);
        return;
      }

    for (std::size_t row = 0; row < n; row += stride)
      for_all_lanes(stride, [=](const auto d, const std::size_t k) HWY_ATTR {
        const auto below =
          row > 0 ? hn::LoadU(d, x + row - stride + k) : hn::Zero(d);
        hn::StoreU(hn::Mul(hn::LoadU(d, g + row + k),
                           hn::MulAdd(hn::Set(d, factor),
                                      hn::LoadU(d, b + row + k),
                                      below)),
                   d,
                   x + row + k);
      });
    for (std::size_t above = n - stride; above > 0; above -= stride)
      for_all_lanes(stride, [=](const auto d, const std::size_t k) HWY_ATTR {
        const std::size_t i = above - stride + k;
        hn::StoreU(hn::MulAdd(hn::LoadU(d, g + i),
                              hn::LoadU(d, x + above + k),
                              hn::LoadU(d, x + i)),
                   d,
                   x + i);
      });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(solve_tridiagonal);
} // namespace coalesce::kernels
#endif

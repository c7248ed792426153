#include "kernels/tridiagonal.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/tridiagonal.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  /// Each entry waits for one fused operation on the last.
  HWY_INLINE void
  solve_one_system(const double *const g, const std::size_t n, double *const x)
  {
    const hn::CappedTag<double, 1> d;
    auto                           last = hn::Zero(d);
    for (std::size_t i = 0; i < n; ++i)
      {
        last = hn::MulAdd(hn::LoadU(d, g + i),
                          last,
                          hn::Mul(hn::LoadU(d, g + i), hn::LoadU(d, x + i)));
        hn::StoreU(last, d, x + i);
      }
    last = hn::Zero(d);
    for (std::size_t i = n; i-- > 0;)
      {
        last = hn::MulAdd(hn::LoadU(d, g + i), last, hn::LoadU(d, x + i));
        hn::StoreU(last, d, x + i);
      }
  }

  void
  solve_tridiagonal(const double *const g,
                    const std::size_t   stride,
                    const std::size_t   n,
                    double *const       x)
  {
    if (stride == 1)
      return solve_one_system(g, n, x);

    for (std::size_t row = 0; row < n; row += stride)
      for_all_lanes(stride, [=](const auto d, const std::size_t k) HWY_ATTR {
        const auto below =
          row > 0 ? hn::LoadU(d, x + row - stride + k) : hn::Zero(d);
        hn::StoreU(hn::Mul(hn::LoadU(d, g + row + k),
                           hn::Add(hn::LoadU(d, x + row + k), below)),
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
  HWY_EXPORT(solve_tridiagonal);

  void
  solve_tridiagonal(const double *const inverse_pivots,
                    const std::size_t   stride,
                    const std::size_t   n,
                    double *const       x)
  {
    HWY_DYNAMIC_DISPATCH(solve_tridiagonal)(inverse_pivots, stride, n, x);
  }
} // namespace coalesce::kernels
#endif

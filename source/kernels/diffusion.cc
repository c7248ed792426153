#include "kernels/diffusion.h"

#include <algorithm>
#include <cmath>
#include <type_traits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/diffusion.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  /// Call use(tag, i, values, laplacian) for all of the @p row.
  template <unsigned int dimension, typename Use>
  HWY_INLINE void
  for_laplacian(const Row row, const Use &use)
  {
    const auto visit = [&](const auto          d,
                           const std::size_t   i,
                           const double *const before,
                           const double *const after) HWY_ATTR {
      const auto here = hn::LoadU(d, row.values + i);
      const auto bend = [&](const double *const below,
                            const double *const above) HWY_ATTR {
        return hn::Sub(hn::Sub(hn::LoadU(d, above), here),
                       hn::Sub(here, hn::LoadU(d, below)));
      };
      auto sum = hn::Mul(hn::Set(d, row.weights[0]), bend(before, after));
      for (std::size_t axis = 1; axis < dimension; ++axis)
        sum = hn::MulAdd(hn::Set(d, row.weights[axis]),
                         bend(row.beside[2 * axis - 2] + i,
                              row.beside[2 * axis - 1] + i),
                         sum);
      use(d, i, here, sum);
    };

    const hn::CappedTag<double, 1> one;
    visit(one, 0, row.ends.data(), row.values + 1);
    for_all_lanes(row.size - 2,
                  [&](const auto d, const std::size_t i) HWY_ATTR {
                    visit(d, i + 1, row.values + i, row.values + i + 2);
                  });
    visit(one, row.size - 1, row.values + row.size - 2, &row.ends[1]);
  }

  template <typename Use>
  HWY_INLINE void
  for_laplacian(const Row &row, const Use &use)
  {
    if (row.dimension == 1)
      for_laplacian<1>(row, use);
    else if (row.dimension == 2)
      for_laplacian<2>(row, use);
    else
      for_laplacian<3>(row, use);
  }

  double
  add_laplacian(const Row          &row,
                const double *const addend,
                double *const       result)
  {
    const hn::ScalableTag<double> whole;
    auto                          lowest_lanes = hn::Set(whole, HUGE_VAL);
    double                        lowest       = HUGE_VAL;
    for_laplacian(row,
                  [&, addend, result](const auto        d,
                                      const std::size_t i,
                                      const auto /*values*/,
                                      const auto laplacian) HWY_ATTR {
                    const auto sum =
                      hn::Add(hn::LoadU(d, addend + i), laplacian);
                    hn::StoreU(sum, d, result + i);
                    if constexpr (std::is_same_v<decltype(d), decltype(whole)>)
                      lowest_lanes = hn::Min(lowest_lanes, sum);
                    else
                      lowest = std::min(lowest, hn::GetLane(sum));
                  });
    return std::min(lowest, hn::GetLane(hn::MinOfLanes(whole, lowest_lanes)));
  }

  void
  chebyshev_update(const Row          &row,
                   const double *const c,
                   const double *const inverse_diagonal,
                   const double *const b,
                   const double        omega,
                   double *const       other)
  {
    for_laplacian(
      row,
      [=](const auto d, const std::size_t i, const auto x, const auto laplacian)
        HWY_ATTR {
          const auto residual = hn::NegMulAdd(
            hn::LoadU(d, c + i), x, hn::Add(hn::LoadU(d, b + i), laplacian));
          const auto old = hn::LoadU(d, other + i);
          const auto way = hn::MulAdd(hn::LoadU(d, inverse_diagonal + i),
                                      residual,
                                      hn::Sub(x, old));
          hn::StoreU(hn::MulAdd(hn::Set(d, omega), way, old), d, other + i);
        });
  }

  void
  power(const double *const x,
        const double        exponent,
        const double        factor,
        const double        offset,
        const std::size_t   n,
        double *const       result)
  {
    const auto apply = [=](const auto &raise) HWY_ATTR {
      for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
        hn::StoreU(hn::Add(hn::Mul(raise(d, hn::LoadU(d, x + i)),
                                   hn::Set(d, factor)),
                           hn::Set(d, offset)),
                   d,
                   result + i);
      });
    };

    const int    whole = static_cast<int>(exponent);
    const double rest  = exponent - whole;
    if (exponent == 1)
      return apply([](auto /*d*/, const auto base) HWY_ATTR { return base; });
    apply([=](const auto d, const auto base) HWY_ATTR {
      auto product = hn::Set(d, 1.);
      if (rest == 0.5)
        product = hn::Sqrt(base);
      else if (rest > 0)
        product = hn::IfThenElseZero(
          hn::Gt(base, hn::Zero(d)),
          hn::Exp(d, hn::Mul(hn::Set(d, rest), hn::Log(d, base))));
      for (int k = 0; k < whole; ++k)
        product = hn::Mul(product, base);
      return product;
    });
  }

  double
  magnitude(const double *const x, const std::size_t n)
  {
    const hn::ScalableTag<double> d;
    const std::size_t             lanes   = hn::Lanes(d);
    const auto                    pair_at = [=](const std::size_t i) HWY_ATTR {
      return hn::Add(hn::Abs(hn::LoadU(d, x + i)),
                     hn::Abs(hn::LoadU(d, x + i + lanes)));
    };
    auto        sums = hn::Zero(d);
    std::size_t i    = 0;
    for (; i + 4 * lanes <= n; i += 4 * lanes)
      sums = hn::Add(sums, hn::Add(pair_at(i), pair_at(i + 2 * lanes)));
    double sum = hn::GetLane(hn::SumOfLanes(d, sums));
    for (; i < n; ++i)
      sum += std::abs(x[i]);
    return sum;
  }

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
  COALESCE_EXPORT_KERNEL(add_laplacian);
  COALESCE_EXPORT_KERNEL(chebyshev_update);
  COALESCE_EXPORT_KERNEL(power);
  COALESCE_EXPORT_KERNEL(magnitude);
  COALESCE_EXPORT_KERNEL(solve_tridiagonal);
} // namespace coalesce::kernels
#endif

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
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(add_laplacian);
  COALESCE_EXPORT_KERNEL(chebyshev_update);
  COALESCE_EXPORT_KERNEL(power);
  COALESCE_EXPORT_KERNEL(magnitude);
} // namespace coalesce::kernels
#endif

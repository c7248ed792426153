#include "kernels/arrays.h"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/arrays.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  template <bool check>
  HWY_INLINE Extrema
  find_extrema(const double *const x, const std::size_t n, Extrema known)
  {
    // x - x is zero for a finite x, and otherwise NaN.
    const hn::ScalableTag<double> d;
    const std::size_t             lanes   = hn::Lanes(d);
    auto                          lowest  = hn::Set(d, known.lowest);
    auto                          highest = hn::Set(d, known.highest);
    auto                          faults  = hn::Zero(d);
    std::size_t                   i       = 0;
    for (; i + 2 * lanes <= n; i += 2 * lanes)
      {
        const auto a = hn::LoadU(d, x + i);
        const auto b = hn::LoadU(d, x + i + lanes);
        lowest       = hn::Min(lowest, hn::Min(a, b));
        highest      = hn::Max(highest, hn::Max(a, b));
        if constexpr (check)
          faults = hn::Or(faults, hn::Or(hn::Sub(a, a), hn::Sub(b, b)));
      }
    known          = {hn::GetLane(hn::MinOfLanes(d, lowest)),
                      hn::GetLane(hn::MaxOfLanes(d, highest))};
    bool is_finite = hn::AllTrue(d, hn::Eq(faults, hn::Zero(d)));
    for (; i < n; ++i)
      {
        known = {std::min(known.lowest, x[i]), std::max(known.highest, x[i])};
        is_finite = is_finite && std::isfinite(x[i]);
      }
    return !check || is_finite ? known : Extrema{-HUGE_VAL, HUGE_VAL};
  }

  Extrema
  extrema(const double *const x, const std::size_t n, const Extrema known)
  {
    return find_extrema<false>(x, n, known);
  }

  Extrema
  checked_extrema(const double *const x,
                  const std::size_t   n,
                  const Extrema       known)
  {
    return find_extrema<true>(x, n, known);
  }

  void
  combine(const double        alpha,
          const double *const x,
          const double        beta,
          const double *const y,
          const std::size_t   n,
          double *const       result)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(hn::Add(hn::Mul(hn::Set(d, alpha), hn::LoadU(d, x + i)),
                         hn::Mul(hn::Set(d, beta), hn::LoadU(d, y + i))),
                 d,
                 result + i);
    });
  }

  void
  differences(const double *const x,
              const double *const y,
              const double        factor,
              const double *const addend,
              const std::size_t   n,
              double *const       result)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto difference =
        hn::Mul(hn::Sub(hn::LoadU(d, x + i), hn::LoadU(d, y + i)),
                hn::Set(d, factor));
      hn::StoreU(addend != nullptr ?
                   hn::Add(hn::LoadU(d, addend + i), difference) :
                   difference,
                 d,
                 result + i);
    });
  }

  /// Knuth's two-sum, which needs no comparison.
  template <typename Vector>
  HWY_INLINE void
  add_exactly(const Vector term, Vector &sum, Vector &lost)
  {
    const Vector next  = hn::Add(sum, term);
    const Vector taken = hn::Sub(next, sum);
    lost               = hn::Add(
      lost, hn::Add(hn::Sub(sum, hn::Sub(next, taken)), hn::Sub(term, taken)));
    sum = next;
  }

  double
  compensated_sum(const double *const x,
                  const double *const y,
                  const std::size_t   n)
  {
    const hn::CappedTag<double, 8> d;
    auto                           sums   = hn::Zero(d);
    auto                           losses = hn::Zero(d);
    std::size_t                    i      = 0;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d))
      add_exactly(y != nullptr ?
                    hn::Mul(hn::LoadU(d, x + i), hn::LoadU(d, y + i)) :
                    hn::LoadU(d, x + i),
                  sums,
                  losses);

    std::array<double, 8> lanes = {};
    hn::StoreU(sums, d, lanes.data());
    const hn::CappedTag<double, 1> one;
    auto                           sum = hn::Zero(one);
    auto lost = hn::Set(one, hn::GetLane(hn::SumOfLanes(d, losses)));
    for (const double lane : lanes)
      add_exactly(hn::Set(one, lane), sum, lost);
    for (; i < n; ++i)
      add_exactly(hn::Set(one, y != nullptr ? x[i] * y[i] : x[i]), sum, lost);
    return hn::GetLane(hn::Add(sum, lost));
  }

  /// The compiler vectorises this for the target.
  void
  multiply_complex(const double *const HWY_RESTRICT y,
                   const std::size_t                n,
                   double *const HWY_RESTRICT       x)
  {
    for (std::size_t i = 0; i < 2 * n; i += 2)
      {
        const double real = x[i] * y[i] - x[i + 1] * y[i + 1];
        x[i + 1]          = x[i] * y[i + 1] + x[i + 1] * y[i];
        x[i]              = real;
      }
  }

  template <std::size_t first>
  HWY_INLINE void
  apply_stencil_from(const Stencil       stencil,
                     const double *const addend,
                     const std::size_t   n,
                     double *const       result)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      auto sum = addend != nullptr ? hn::LoadU(d, addend + i) : hn::Zero(d);
      for (std::size_t k = first; k < 9 - first; ++k)
        sum = hn::MulAdd(hn::Set(d, stencil.weights[k]),
                         hn::LoadU(d, stencil.entries[k] + i),
                         sum);
      hn::StoreU(sum, d, result + i);
    });
  }

  void
  apply_stencil(const Stencil      &stencil,
                const double *const addend,
                const std::size_t   n,
                double *const       result)
  {
    if (stencil.weights[0] == 0)
      apply_stencil_from<1>(stencil, addend, n, result);
    else
      apply_stencil_from<0>(stencil, addend, n, result);
  }

  void
  multiply_add(const double *const x,
               const double *const y,
               const double *const addend,
               const std::size_t   n,
               double *const       result)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(hn::MulAdd(hn::LoadU(d, x + i),
                            hn::LoadU(d, y + i),
                            hn::LoadU(d, addend + i)),
                 d,
                 result + i);
    });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(combine);
  COALESCE_EXPORT_KERNEL(differences);
  COALESCE_EXPORT_KERNEL(compensated_sum);
  COALESCE_EXPORT_KERNEL(multiply_complex);
  COALESCE_EXPORT_KERNEL(apply_stencil);
  COALESCE_EXPORT_KERNEL(multiply_add);

  // A pointer could not have the default argument.
  HWY_EXPORT(extrema);
  HWY_EXPORT(checked_extrema);

  Extrema
  extrema(const double *const x, const std::size_t n, const Extrema known)
  {
    return HWY_DYNAMIC_DISPATCH(extrema)(x, n, known);
  }

  Extrema
  checked_extrema(const double *const x,
                  const std::size_t   n,
                  const Extrema       known)
  {
    return HWY_DYNAMIC_DISPATCH(checked_extrema)(x, n, known);
  }
} // namespace coalesce::kernels
#endif

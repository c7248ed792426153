#include "kernels/blocks.h"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/blocks.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  template <Operation operation, typename Tag>
  HWY_INLINE hn::Vec<Tag>
             combined(const Tag d, const hn::Vec<Tag> a, const hn::Vec<Tag> b)
  {
    const auto zero = hn::Zero(d);
    const auto one  = hn::Set(d, 1.);
    switch (operation)
      {
        case Operation::add:
          return hn::Add(a, b);
        case Operation::subtract:
          return hn::Sub(a, b);
        case Operation::multiply:
          return hn::Mul(a, b);
        case Operation::divide:
          return hn::Div(a, b);
        case Operation::less:
          return hn::IfThenElseZero(hn::Lt(a, b), one);
        case Operation::less_or_equal:
          return hn::IfThenElseZero(hn::Le(a, b), one);
        case Operation::equal:
          return hn::IfThenElseZero(hn::Eq(a, b), one);
        case Operation::unequal:
          return hn::IfThenZeroElse(hn::Eq(a, b), one);
        case Operation::both:
          return hn::IfThenZeroElse(hn::Or(hn::Eq(a, zero), hn::Eq(b, zero)),
                                    one);
        case Operation::either:
          return hn::IfThenZeroElse(hn::And(hn::Eq(a, zero), hn::Eq(b, zero)),
                                    one);
        case Operation::minimum:
          return hn::IfThenElse(hn::Or(hn::Lt(a, b), hn::Not(hn::Eq(a, a))),
                                a,
                                b);
        case Operation::maximum:
          return hn::IfThenElse(hn::Or(hn::Lt(b, a), hn::Not(hn::Eq(a, a))),
                                a,
                                b);
        case Operation::negate:
          return hn::Neg(a);
        case Operation::absolute:
          return hn::Abs(a);
        default:
          return hn::Sqrt(a);
      }
  }

  /// Finds the loop for the @p wanted operation among those from this @p index
  /// on.
  template <int index = 0>
  HWY_INLINE void
  operate_on_two(const Operation     wanted,
                 const double *const a,
                 const double *const b,
                 const std::size_t   n,
                 double *const       result)
  {
    constexpr auto operation = static_cast<Operation>(index);
    if constexpr (operation != Operation::select)
      {
        if (wanted != operation)
          return operate_on_two<index + 1>(wanted, a, b, n, result);
        for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
          hn::StoreU(
            combined<operation>(d, hn::LoadU(d, a + i), hn::LoadU(d, b + i)),
            d,
            result + i);
        });
      }
  }

  void
  operate(const Operation     operation,
          const double *const a,
          const double *const b,
          const double *const c,
          const std::size_t   n,
          double *const       result)
  {
    if (operation != Operation::select)
      return operate_on_two(operation, a, b != nullptr ? b : a, n, result);
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(hn::IfThenElse(hn::Eq(hn::LoadU(d, a + i), hn::Zero(d)),
                                hn::LoadU(d, c + i),
                                hn::LoadU(d, b + i)),
                 d,
                 result + i);
    });
  }

  double
  distance(const double *const x, const double *const y, const std::size_t n)
  {
    const hn::ScalableTag<double> d;
    auto                          sums = hn::Zero(d);
    std::size_t                   i    = 0;
    for (; i + hn::Lanes(d) <= n; i += hn::Lanes(d))
      sums =
        hn::Add(sums,
                hn::Abs(hn::Sub(hn::LoadU(d, x + i), hn::LoadU(d, y + i))));
    double sum = hn::GetLane(hn::SumOfLanes(d, sums));
    for (; i < n; ++i)
      sum += std::abs(x[i] - y[i]);
    return sum;
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(operate);
  COALESCE_EXPORT_KERNEL(distance);
} // namespace coalesce::kernels
#endif

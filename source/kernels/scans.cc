#include "kernels/scans.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/scans.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  using Tag    = hn::CappedTag<double, 8>;
  using Vector = hn::Vec<Tag>;

  constexpr int max_lanes = 8;
  using Numbers           = std::array<double, max_lanes>;

  /// ratio^k for k = 0 ... max_lanes.
  HWY_INLINE std::array<double, max_lanes + 1>
             powers_of(const double ratio)
  {
    std::array<double, max_lanes + 1> powers = {1};
    for (int k = 1; k <= max_lanes; ++k)
      powers[k] = powers[k / 2] * (k == 1 ? ratio : powers[k - k / 2]);
    return powers;
  }

  /// The vector whose lane k is value(k).
  template <typename Value>
  HWY_INLINE Vector
  by_lane(const Value &value)
  {
    Numbers numbers;
    for (int k = 0; k < max_lanes; ++k)
      numbers[k] = value(k);
    return hn::LoadU(Tag(), numbers.data());
  }

  /// The permutation that fetches each lane from @p shift lanes below it, or
  /// from the nearest lane that exists.
  HWY_INLINE auto
  shifted_lanes(const int shift)
  {
    const int last = static_cast<int>(hn::Lanes(Tag())) - 1;
    std::array<std::int64_t, max_lanes> indices;
    for (int k = 0; k < max_lanes; ++k)
      indices[k] = std::clamp(k - shift, 0, last);
    return hn::SetTableIndices(Tag(), indices.data());
  }

  /// Within a vector the sum takes log2(lanes) shifted additions. Between
  /// vectors only one multiply-add depends on the vector before.
  template <int direction, Write write>
  double
  scan(const double *const x,
       const std::size_t   n,
       const double        rate,
       const double        weight,
       double              carry,
       double *const       result)
  {
    const Tag  d;
    const int  lanes  = static_cast<int>(hn::Lanes(d));
    const auto powers = powers_of(std::exp(-rate));
    const auto passed = [=](const int lane) {
      return direction > 0 ? lane % lanes : lanes - 1 - lane % lanes;
    };
    const auto reach = [&](const int shift) HWY_ATTR {
      return by_lane([&](const int lane) {
        return passed(lane) >= shift ? powers[shift] : 0.;
      });
    };
    const auto   back_1  = shifted_lanes(direction);
    const auto   back_2  = shifted_lanes(2 * direction);
    const auto   back_4  = shifted_lanes(4 * direction);
    const auto   last    = shifted_lanes(-max_lanes * direction);
    const Vector reach_1 = reach(1);
    const Vector reach_2 = reach(2);
    const Vector reach_4 = reach(4);
    const Vector carry_reach =
      by_lane([&](const int lane) { return powers[passed(lane) + 1]; });

    // Whole vectors start at entry 0 in both directions, to stay aligned.
    const std::size_t whole        = n - n % lanes;
    const auto        finish_entry = [&](const std::size_t i) {
      carry     = powers[1] * carry + weight * x[i];
      result[i] = write == Write::add ? result[i] + carry : carry;
    };
    for (std::size_t i = n; direction < 0 && i > whole; --i)
      finish_entry(i - 1);

    Vector carried = hn::Set(d, carry);
    for (std::size_t done = 0; done < whole; done += lanes)
      {
        const std::size_t i = direction > 0 ? done : whole - lanes - done;
        Vector sum          = hn::Mul(hn::LoadU(d, x + i), hn::Set(d, weight));
        if (lanes > 1)
          sum = hn::MulAdd(reach_1, hn::TableLookupLanes(sum, back_1), sum);
        if (lanes > 2)
          sum = hn::MulAdd(reach_2, hn::TableLookupLanes(sum, back_2), sum);
        if (lanes > 4)
          sum = hn::MulAdd(reach_4, hn::TableLookupLanes(sum, back_4), sum);
        const Vector value = hn::MulAdd(carry_reach, carried, sum);
        hn::StoreU(write == Write::add ?
                     hn::Add(value, hn::LoadU(d, result + i)) :
                     value,
                   d,
                   result + i);
        carried = hn::MulAdd(hn::Set(d, powers[lanes]),
                             carried,
                             hn::TableLookupLanes(sum, last));
      }
    carry = hn::GetLane(carried);

    for (std::size_t i = whole; direction > 0 && i < n; ++i)
      finish_entry(i);
    return carry;
  }

  double
  scan_forward(const double *const x,
               const std::size_t   n,
               const double        rate,
               const double        weight,
               const double        carry,
               const Write         write,
               double *const       result)
  {
    return write == Write::add ?
             scan<1, Write::add>(x, n, rate, weight, carry, result) :
             scan<1, Write::assign>(x, n, rate, weight, carry, result);
  }

  double
  scan_backward(const double *const x,
                const std::size_t   n,
                const double        rate,
                const double        weight,
                const double        carry,
                double *const       result)
  {
    return scan<-1, Write::add>(x, n, rate, weight, carry, result);
  }

  /// Horner's rule over groups of vectors, from both ends in one pass: the
  /// forward sum shrinks what it has, the backward sum what it takes in.
  ScanTotals
  scan_totals(const double *const x, const std::size_t n, const double rate)
  {
    const Tag         d;
    const std::size_t lanes  = hn::Lanes(d);
    const std::size_t group  = 4 * lanes;
    const std::size_t whole  = n - n % group;
    const double      ratio  = std::exp(-rate);
    const auto        powers = powers_of(ratio);
    const Vector      one    = hn::Set(d, powers[lanes]);
    const Vector      two    = hn::Mul(one, one);
    const Vector      four   = hn::Mul(two, two);

    Vector forward  = hn::Zero(d);
    Vector backward = hn::Zero(d);
    Vector reach    = hn::Set(d, 1.);
    for (std::size_t i = 0; i < whole; i += group)
      {
        const Vector a = hn::LoadU(d, x + i);
        const Vector b = hn::LoadU(d, x + i + lanes);
        const Vector c = hn::LoadU(d, x + i + 2 * lanes);
        const Vector e = hn::LoadU(d, x + i + 3 * lanes);
        forward        = hn::MulAdd(
          forward,
          four,
          hn::MulAdd(hn::MulAdd(a, one, b), two, hn::MulAdd(c, one, e)));
        backward = hn::MulAdd(
          reach,
          hn::MulAdd(hn::MulAdd(e, one, c), two, hn::MulAdd(b, one, a)),
          backward);
        reach = hn::Mul(reach, four);
      }

    Numbers forward_lanes;
    Numbers backward_lanes;
    hn::StoreU(forward, d, forward_lanes.data());
    hn::StoreU(backward, d, backward_lanes.data());
    ScanTotals totals = {0, 0};
    for (std::size_t k = 0; k < lanes; ++k)
      {
        totals.forward += powers[lanes - 1 - k] * forward_lanes[k];
        totals.backward += powers[k] * backward_lanes[k];
      }
    double tail_reach = hn::GetLane(reach);
    for (std::size_t i = whole; i < n; ++i, tail_reach *= ratio)
      {
        totals.forward = ratio * totals.forward + x[i];
        totals.backward += tail_reach * x[i];
      }
    return totals;
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(scan_forward);
  COALESCE_EXPORT_KERNEL(scan_backward);
  COALESCE_EXPORT_KERNEL(scan_totals);
} // namespace coalesce::kernels
#endif

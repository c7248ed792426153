// Highway compiles a kernel file once for each instruction set, and this
// header with it; the guard toggles accordingly.
#if defined(COALESCE_KERNELS_LANES) == defined(HWY_TARGET_TOGGLE)
#  ifdef COALESCE_KERNELS_LANES
#    undef COALESCE_KERNELS_LANES
#  else
#    define COALESCE_KERNELS_LANES
#  endif

#  include <hwy/highway.h>

#  include <cstddef>

/// Defines the kernel @p name, which its header declares as a constant pointer
/// to a function. That function calls the version of the same name for the
/// best instruction set. It takes its parameters from the pointer's type, so
/// they need not be listed again. The pointer is set at compile time.
// NOLINTBEGIN(bugprone-macro-parentheses): the argument is being declared.
#  define COALESCE_EXPORT_KERNEL(name)                 \
    HWY_EXPORT(name);                                  \
    decltype(name) name = [](auto... arguments) {      \
      return HWY_DYNAMIC_DISPATCH(name)(arguments...); \
    }
// NOLINTEND(bugprone-macro-parentheses)

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  namespace hn = hwy::HWY_NAMESPACE;

  /// Call body(tag, i) for whole vectors, then for the single lanes left, so
  /// that a loop is written once and every cell gets the same arithmetic.
  template <typename Body>
  HWY_INLINE void
  for_all_lanes(const std::size_t n, const Body &body)
  {
    const hn::ScalableTag<double> whole;
    std::size_t                   i = 0;
    for (; i + hn::Lanes(whole) <= n; i += hn::Lanes(whole))
      body(whole, i);
    for (; i < n; ++i)
      body(hn::CappedTag<double, 1>(), i);
  }


  /// What is added to the non-negative cell average @p x[0] to get the value
  /// on its face towards x[step]: behind (x[0] - x[-step]) + ahead (x[step] -
  /// x[0]), limited.
  ///
  /// Koren's limiter keeps it between zero and both differences, so that no
  /// new extremum appears. That would flatten smooth extrema too, so these
  /// bounds are widened by the curvature where three second differences
  /// agree within a factor 3/2. The result never exceeds x[0] in size;
  /// positivity rests on that.
  template <typename Tag>
  HWY_INLINE hn::Vec<Tag>
             limited_increment(const Tag            d,
                               const double *const  x,
                               const std::ptrdiff_t step,
                               const double         behind,
                               const double         ahead)
  {
    const auto zero       = hn::Zero(d);
    const auto here       = hn::LoadU(d, x);
    const auto back       = hn::LoadU(d, x - step);
    const auto front      = hn::LoadU(d, x + step);
    const auto rear_rise  = hn::Sub(here, back);
    const auto front_rise = hn::Sub(front, here);

    const auto wanted   = hn::MulAdd(rear_rise,
                                   hn::Set(d, behind),
                                   hn::Mul(front_rise, hn::Set(d, ahead)));
    const auto lowest   = hn::Min(hn::Max(rear_rise, front_rise), zero);
    const auto highest  = hn::Max(hn::Min(rear_rise, front_rise), zero);
    const auto monotone = hn::Min(hn::Max(wanted, lowest), highest);

    // Nearly always the limiter has taken nothing, or only rounding errors.
    const auto is_whole = hn::Le(hn::Abs(hn::Sub(wanted, monotone)),
                                 hn::Mul(here, hn::Set(d, 0x1p-46)));
    if (HWY_LIKELY(hn::AllTrue(d, is_whole)))
      return monotone;

    const auto bend = hn::Sub(front_rise, rear_rise);
    const auto rear_bend =
      hn::Sub(rear_rise, hn::Sub(back, hn::LoadU(d, x - 2 * step)));
    const auto front_bend =
      hn::Sub(hn::Sub(hn::LoadU(d, x + 2 * step), front), front_rise);
    const auto least  = hn::Min(rear_bend, front_bend);
    const auto most   = hn::Max(rear_bend, front_bend);
    const auto factor = hn::Set(d, 1.5);
    const auto convex =
      hn::Min(hn::MulSub(factor, least, bend), hn::MulSub(factor, bend, most));
    const auto concave = hn::Min(hn::NegMulAdd(factor, most, bend),
                                 hn::NegMulAdd(factor, bend, least));
    const auto slack   = hn::Max(hn::Max(convex, concave), zero);

    return hn::IfThenElse(
      is_whole,
      monotone,
      hn::Min(hn::Max(wanted, hn::Max(hn::Sub(lowest, slack), hn::Neg(here))),
              hn::Min(hn::Add(highest, slack), here)));
  }

  /// The same increment as a difference s(x[0], x[step]) - s(x[0], x[-step])
  /// of values on the two faces, so that its sum over the cells vanishes.
  /// s(a, b) = min(steepness min(a, b), (a + b)/4) is half the limited slope
  /// of the running sum of x: minmod for the steepness 1/2, and monotonised
  /// central for 1.
  template <typename Tag>
  HWY_INLINE hn::Vec<Tag>
             telescoping_increment(const Tag            d,
                                   const double *const  x,
                                   const std::ptrdiff_t step,
                                   const double         steepness)
  {
    const auto half_slope = [=](const double *const beside) HWY_ATTR {
      const auto a = hn::LoadU(d, x);
      const auto b = hn::LoadU(d, beside);
      return hn::Min(hn::Mul(hn::Min(a, b), hn::Set(d, steepness)),
                     hn::Mul(hn::Add(a, b), hn::Set(d, 0.25)));
    };
    return hn::Sub(half_slope(x + step), half_slope(x - step));
  }

  /// weight a + (1 - weight) b.
  template <typename Tag>
  HWY_INLINE hn::Vec<Tag>
             mix(const Tag          d,
                 const hn::Vec<Tag> weight,
                 const hn::Vec<Tag> a,
                 const hn::Vec<Tag> b)
  {
    return hn::MulAdd(weight, a, hn::Mul(hn::Sub(hn::Set(d, 1.), weight), b));
  }

} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif

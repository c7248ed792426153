#include "kernels/kinetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kinetic.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  void
  weigh_bias(const double *const density,
             const double        scale,
             const std::size_t   n,
             double *const       bias)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto ratio =
        hn::Clamp(hn::Mul(hn::LoadU(d, bias + i), hn::Set(d, scale)),
                  hn::Set(d, -1.),
                  hn::Set(d, 1.));
      hn::StoreU(hn::Mul(ratio, hn::LoadU(d, density + i)), d, bias + i);
    });
  }

  void
  relax(const double *const f,
        const double *const density,
        const double *const bias,
        const double        keep,
        const double        gain,
        const double        direction,
        const std::size_t   n,
        double *const       relaxed)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto target = hn::MulAdd(hn::Set(d, direction),
                                     hn::LoadU(d, bias + i),
                                     hn::LoadU(d, density + i));
      hn::StoreU(hn::MulAdd(hn::Set(d, keep),
                            hn::LoadU(d, f + i),
                            hn::Mul(hn::Set(d, gain), target)),
                 d,
                 relaxed + i);
    });
  }

  void
  limited_increments(const double *const  relaxed,
                     const std::ptrdiff_t step,
                     const double         courant,
                     const std::size_t    n,
                     double *const        increments)
  {
    const double behind = (1 + courant) / 6;
    const double ahead  = (2 - courant) / 6;
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(limited_increment(d, relaxed + i, step, behind, ahead),
                 d,
                 increments + i);
    });
  }

  void
  blend_increments(const double *const  weight,
                   const double *const  relaxed,
                   const std::ptrdiff_t step,
                   const double         steepness,
                   const std::size_t    n,
                   double *const        increments)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      // Both are within the cell's value; the bounds remove only the rounding
      // of their mixture.
      const auto here = hn::LoadU(d, relaxed + i);
      const auto mixed =
        mix(d,
            hn::LoadU(d, weight + i),
            telescoping_increment(d, relaxed + i, step, steepness),
            hn::LoadU(d, increments + i));
      hn::StoreU(hn::Clamp(mixed, hn::Neg(here), here), d, increments + i);
    });
  }

  void
  stream(const double *const  relaxed,
         const double *const  increments,
         const Motion        &motion,
         const std::ptrdiff_t step,
         const std::size_t    n,
         double *const        f,
         const double *const  partial,
         double *const        total,
         const double *const  upcoming)
  {
    const auto store =
      [=](const auto d, const std::size_t i, const auto value) HWY_ATTR {
        __builtin_prefetch(upcoming + i, 0, 2);
        hn::StoreU(value, d, f + i);
        hn::StoreU(hn::Add(hn::LoadU(d, partial + i), value), d, total + i);
      };

    if (increments == nullptr)
      for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
        const auto in = hn::MulAdd(hn::Set(d, motion.forward),
                                   hn::LoadU(d, relaxed + i - step),
                                   hn::Mul(hn::Set(d, motion.backward),
                                           hn::LoadU(d, relaxed + i + step)));
        store(
          d,
          i,
          hn::MulAdd(hn::Set(d, motion.stay), hn::LoadU(d, relaxed + i), in));
      });
    else
      // With nu = forward and the increment h, a cell keeps (1 - nu)(g - nu h)
      // and sends nu (g + (1 - nu) h).
      for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
        const auto nu       = hn::Set(d, motion.forward);
        const auto rest     = hn::Set(d, motion.stay);
        const auto kept     = hn::NegMulAdd(nu,
                                        hn::LoadU(d, increments + i),
                                        hn::LoadU(d, relaxed + i));
        const auto received = hn::MulAdd(rest,
                                         hn::LoadU(d, increments + i - step),
                                         hn::LoadU(d, relaxed + i - step));
        store(d, i, hn::MulAdd(rest, kept, hn::Mul(nu, received)));
      });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  HWY_EXPORT(weigh_bias);
  HWY_EXPORT(relax);
  HWY_EXPORT(limited_increments);
  HWY_EXPORT(blend_increments);
  HWY_EXPORT(stream);

  void
  weigh_bias(const double *const density,
             const double        scale,
             const std::size_t   n,
             double *const       bias)
  {
    HWY_DYNAMIC_DISPATCH(weigh_bias)(density, scale, n, bias);
  }

  void
  relax(const double *const f,
        const double *const density,
        const double *const bias,
        const double        keep,
        const double        gain,
        const double        direction,
        const std::size_t   n,
        double *const       relaxed)
  {
    HWY_DYNAMIC_DISPATCH(relax)
    (f, density, bias, keep, gain, direction, n, relaxed);
  }

  void
  limited_increments(const double *const  relaxed,
                     const std::ptrdiff_t step,
                     const double         courant,
                     const std::size_t    n,
                     double *const        increments)
  {
    HWY_DYNAMIC_DISPATCH(limited_increments)
    (relaxed, step, courant, n, increments);
  }

  void
  blend_increments(const double *const  weight,
                   const double *const  relaxed,
                   const std::ptrdiff_t step,
                   const double         steepness,
                   const std::size_t    n,
                   double *const        increments)
  {
    HWY_DYNAMIC_DISPATCH(blend_increments)
    (weight, relaxed, step, steepness, n, increments);
  }

  void
  stream(const double *const  relaxed,
         const double *const  increments,
         const Motion        &motion,
         const std::ptrdiff_t step,
         const std::size_t    n,
         double *const        f,
         const double *const  partial,
         double *const        total,
         const double *const  upcoming)
  {
    HWY_DYNAMIC_DISPATCH(stream)
    (relaxed, increments, motion, step, n, f, partial, total, upcoming);
  }
} // namespace coalesce::kernels
#endif

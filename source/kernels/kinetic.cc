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

  template <int dim, typename Tag>
  HWY_INLINE hn::Vec<Tag>
             target_at(const Tag d, const Target &target, const std::size_t i)
  {
    const auto along_x = hn::MulAdd(hn::Set(d, target.direction[0]),
                                    hn::LoadU(d, target.bias[0] + i),
                                    hn::LoadU(d, target.base + i));
    if constexpr (dim == 1)
      return along_x;
    return hn::MulAdd(hn::Set(d, target.direction[1]),
                      hn::LoadU(d, target.bias[1] + i),
                      along_x);
  }

  template <int dim>
  HWY_INLINE void
  relax_in(const double *const f,
           const Target        target,
           const double        keep,
           const double        gain,
           const std::size_t   n,
           double *const       relaxed)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(hn::MulAdd(hn::Set(d, keep),
                            hn::LoadU(d, f + i),
                            hn::Mul(hn::Set(d, gain),
                                    target_at<dim>(d, target, i))),
                 d,
                 relaxed + i);
    });
  }

  void
  relax(const double *const f,
        const Target       &target,
        const double        keep,
        const double        gain,
        const std::size_t   n,
        double *const       relaxed)
  {
    if (target.bias[1] == nullptr)
      relax_in<1>(f, target, keep, gain, n, relaxed);
    else
      relax_in<2>(f, target, keep, gain, n, relaxed);
  }

  template <int dim>
  HWY_INLINE bool
  mix_stages_in(const Target      first,
                const Target      second,
                const Mixing      mixing,
                const std::size_t n,
                double *const     f,
                double *const     stage,
                double *const     safe_f,
                double *const     safe_stage)
  {
    bool has_negative = false;
    for_all_lanes(
      n, [=, &has_negative](const auto d, const std::size_t i) HWY_ATTR {
        const auto alpha  = hn::Set(d, mixing.alpha);
        const auto weight = hn::Set(d, mixing.weight);
        const auto target = target_at<dim>(d, first, i);
        const auto relaxed =
          hn::MulAdd(hn::Set(d, mixing.keep),
                     hn::LoadU(d, f + i),
                     hn::Mul(hn::Set(d, mixing.gain), target));
        const auto excess = hn::NegMulAdd(weight, target, relaxed);
        const auto moved  = hn::LoadU(d, stage + i);
        const auto deficit =
          hn::MulSub(weight, target_at<dim>(d, second, i), moved);
        const auto safe      = hn::MulAdd(alpha, deficit, moved);
        const auto new_stage = hn::MulAdd(alpha, excess, safe);
        const auto new_f =
          hn::MulAdd(hn::Set(d, mixing.gamma),
                     hn::Add(deficit, excess),
                     hn::MulAdd(hn::Set(d, mixing.beta), excess, relaxed));
        hn::StoreU(relaxed, d, safe_f + i);
        hn::StoreU(safe, d, safe_stage + i);
        hn::StoreU(new_f, d, f + i);
        hn::StoreU(new_stage, d, stage + i);
        has_negative |=
          !hn::AllTrue(d, hn::Ge(hn::Min(new_f, new_stage), hn::Zero(d)));
      });
    return has_negative;
  }

  bool
  mix_stages(const Target     &first,
             const Target     &second,
             const Mixing     &mixing,
             const std::size_t n,
             double *const     f,
             double *const     stage,
             double *const     safe_f,
             double *const     safe_stage)
  {
    return first.bias[1] == nullptr ?
             mix_stages_in<1>(
               first, second, mixing, n, f, stage, safe_f, safe_stage) :
             mix_stages_in<2>(
               first, second, mixing, n, f, stage, safe_f, safe_stage);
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

  /// The minimum removes only the rounding of a Courant number near one.
  template <typename Tag>
  HWY_INLINE hn::Vec<Tag>
             sent_from(const Tag          d,
                       const hn::Vec<Tag> value,
                       const hn::Vec<Tag> increment,
                       const Sending      sending)
  {
    return hn::Min(
      hn::Mul(hn::Set(d, sending.courant),
              hn::MulAdd(hn::Set(d, sending.reach), increment, value)),
      value);
  }

  void
  limited_sending(const double *const  values,
                  const std::ptrdiff_t step,
                  const Sending       &sending,
                  const std::size_t    n,
                  double *const        sent)
  {
    const double behind = (2 - sending.reach) / 6;
    const double ahead  = (1 + sending.reach) / 6;
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(
        sent_from(d,
                  hn::LoadU(d, values + i),
                  limited_increment(d, values + i, step, behind, ahead),
                  sending),
        d,
        sent + i);
    });
  }

  void
  blend_sending(const double *const  weight,
                const double *const  values,
                const std::ptrdiff_t step,
                const double         steepness,
                const Sending       &sending,
                const std::size_t    n,
                double *const        sent)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto value = hn::LoadU(d, values + i);
      const auto telescoping =
        sent_from(d,
                  value,
                  telescoping_increment(d, values + i, step, steepness),
                  sending);
      hn::StoreU(
        hn::Min(
          mix(d, hn::LoadU(d, weight + i), telescoping, hn::LoadU(d, sent + i)),
          value),
        d,
        sent + i);
    });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(weigh_bias);
  COALESCE_EXPORT_KERNEL(relax);
  COALESCE_EXPORT_KERNEL(mix_stages);
  COALESCE_EXPORT_KERNEL(limited_increments);
  COALESCE_EXPORT_KERNEL(blend_increments);
  COALESCE_EXPORT_KERNEL(stream);
  COALESCE_EXPORT_KERNEL(limited_sending);
  COALESCE_EXPORT_KERNEL(blend_sending);
} // namespace coalesce::kernels
#endif

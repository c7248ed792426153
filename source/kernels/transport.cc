#include "kernels/transport.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/transport.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
  using Order = Upwinding::Order;

  /// The density on the face of cell @p x[0] towards x[step]. Unlimited, it is
  /// that of the parabola with the averages of three cells.
  template <Order order, typename Tag>
  HWY_INLINE hn::Vec<Tag>
  face_density(const Tag d, const double *const x, const std::ptrdiff_t step)
  {
    if constexpr (order == Order::second)
      return hn::Add(hn::LoadU(d, x),
                     limited_increment(d, x, step, 1. / 6, 1. / 3));
    return hn::LoadU(d, x);
  }

  /// The Courant number @p nu of a face, or the one min(|nu|, 1/2) cells upwind
  /// of it.
  /// @p rise is the difference across that cell.
  template <Order order, typename Tag>
  HWY_INLINE hn::Vec<Tag>
  face_courant(const Tag d, const hn::Vec<Tag> nu, const hn::Vec<Tag> rise)
  {
    if constexpr (order == Order::first_in_one_stage)
      return hn::NegMulAdd(hn::Clamp(nu, hn::Set(d, -0.5), hn::Set(d, 0.5)),
                           rise,
                           nu);
    return nu;
  }

  template <Order order>
  HWY_INLINE void
  upwind_fluxes_of_order(const double *const speeds,
                         const double *const density,
                         const Upwinding     how,
                         const std::size_t   n,
                         double *const       flux)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto courant = [=](const double *const speed) HWY_ATTR {
        return hn::MulAdd(hn::LoadU(d, speed),
                          hn::Set(d, how.slope),
                          hn::Set(d, how.offset));
      };
      const auto from_below = [=]() HWY_ATTR {
        return face_density<order>(d, density + i, how.stride);
      };
      const auto from_above = [=]() HWY_ATTR {
        return face_density<order>(d, density + i + how.stride, -how.stride);
      };

      // Nearly always all the faces, and those upwind of them, point one way.
      const auto zero   = hn::Zero(d);
      const auto here   = courant(speeds + i);
      const auto below  = courant(speeds + i - how.stride);
      const auto upward = face_courant<order>(d, here, hn::Sub(here, below));
      if (hn::AllTrue(d, hn::Ge(hn::Min(here, below), zero)))
        return hn::StoreU(hn::Mul(upward, from_below()), d, flux + i);
      const auto above    = courant(speeds + i + how.stride);
      const auto downward = face_courant<order>(d, here, hn::Sub(above, here));
      if (hn::AllTrue(d, hn::Le(hn::Max(here, above), zero)))
        return hn::StoreU(hn::Mul(downward, from_above()), d, flux + i);

      // A face may take half of the largest outflow, and whatever the cell's
      // other face leaves.
      const auto most = hn::Set(d, how.largest_outflow);
      const auto half = hn::Set(d, how.largest_outflow / 2);
      const auto up =
        hn::Min(hn::Max(upward, zero), hn::Max(hn::Add(most, below), half));
      const auto down = hn::Min(hn::Max(hn::Neg(downward), zero),
                                hn::Max(hn::Sub(most, above), half));
      hn::StoreU(hn::Sub(hn::Mul(up, from_below()),
                         hn::Mul(down, from_above())),
                 d,
                 flux + i);
    });
  }

  void
  upwind_fluxes(const double *const speeds,
                const double *const density,
                const Upwinding    &how,
                const std::size_t   n,
                double *const       flux)
  {
    if (how.order == Order::second)
      upwind_fluxes_of_order<Order::second>(speeds, density, how, n, flux);
    else if (how.order == Order::first)
      upwind_fluxes_of_order<Order::first>(speeds, density, how, n, flux);
    else
      upwind_fluxes_of_order<Order::first_in_one_stage>(
        speeds, density, how, n, flux);
  }

  void
  blend_fluxes(const double *const  weight,
               const double *const  rightward,
               const double *const  leftward,
               const std::ptrdiff_t stride,
               const double         steepness,
               const std::size_t    n,
               double *const        flux)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto sent = [=](const double *const  x,
                            const std::ptrdiff_t step) HWY_ATTR {
        return hn::Add(hn::LoadU(d, x),
                       telescoping_increment(d, x, step, steepness));
      };
      const auto net  = hn::LoadU(d, flux + i);
      const auto up   = mix(d,
                          hn::LoadU(d, weight + i),
                          sent(rightward + i, stride),
                          hn::Max(net, hn::Zero(d)));
      const auto down = mix(d,
                            hn::LoadU(d, weight + i + stride),
                            sent(leftward + i + stride, -stride),
                            hn::Max(hn::Neg(net), hn::Zero(d)));
      hn::StoreU(hn::Sub(up, down), d, flux + i);
    });
  }

  void
  lax_friedrichs_fluxes(const double *const b,
                        const double *const density,
                        const double        c,
                        const double        lambda,
                        const std::size_t   n,
                        double *const       flux)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      // Sorted by the cell that sends. The clamp removes only rounding.
      const auto viscosity = hn::Set(d, c);
      const auto velocity =
        hn::Clamp(hn::LoadU(d, b + i), hn::Neg(viscosity), viscosity);
      const auto up =
        hn::Mul(hn::Add(viscosity, velocity), hn::LoadU(d, density + i));
      const auto down =
        hn::Mul(hn::Sub(viscosity, velocity), hn::LoadU(d, density + i + 1));
      hn::StoreU(hn::Mul(hn::Sub(up, down), hn::Set(d, lambda / 2)),
                 d,
                 flux + i);
    });
  }

  void
  apply_fluxes(const double *const  first,
               const double *const  second,
               const double *const  flux,
               const std::ptrdiff_t stride,
               const std::size_t    n,
               double *const        result,
               double *const        total)
  {
    const auto moved = [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto sum =
        hn::Add(hn::LoadU(d, first + i), hn::LoadU(d, second + i));
      const auto value =
        hn::Add(hn::MulSub(sum, hn::Set(d, 0.5), hn::LoadU(d, flux + i)),
                hn::LoadU(d, flux + i - stride));
      hn::StoreU(value, d, result + i);
      return value;
    };
    if (total == nullptr)
      return for_all_lanes(n, moved);
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      hn::StoreU(hn::Add(hn::LoadU(d, total + i), moved(d, i)), d, total + i);
    });
  }

  void
  multiply_from_one_side(const double *const  cells,
                         const double *const  direction,
                         const double         sign,
                         const std::ptrdiff_t stride,
                         const std::size_t    n,
                         double *const        faces)
  {
    for_all_lanes(n, [=](const auto d, const std::size_t i) HWY_ATTR {
      const auto zero  = hn::Zero(d);
      const auto lower = hn::LoadU(d, cells + i);
      const auto upper = hn::LoadU(d, cells + i + stride);
      const auto is_lower =
        hn::Gt(hn::Mul(hn::LoadU(d, direction + i), hn::Set(d, sign)), zero);
      const auto here  = hn::IfThenElse(is_lower, lower, upper);
      const auto front = hn::Sub(hn::IfThenElse(is_lower, upper, lower), here);
      const auto rear =
        hn::Sub(here,
                hn::IfThenElse(is_lower,
                               hn::LoadU(d, cells + i - stride),
                               hn::LoadU(d, cells + i + 2 * stride)));
      const auto increment =
        hn::Clamp(hn::Mul(hn::Add(rear, front), hn::Set(d, 0.25)),
                  hn::Min(hn::Max(rear, front), zero),
                  hn::Max(hn::Min(rear, front), zero));
      hn::StoreU(hn::Mul(hn::LoadU(d, faces + i), hn::Add(here, increment)),
                 d,
                 faces + i);
    });
  }
} // namespace coalesce::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace coalesce::kernels
{
  COALESCE_EXPORT_KERNEL(upwind_fluxes);
  COALESCE_EXPORT_KERNEL(blend_fluxes);
  COALESCE_EXPORT_KERNEL(lax_friedrichs_fluxes);
  COALESCE_EXPORT_KERNEL(apply_fluxes);
  COALESCE_EXPORT_KERNEL(multiply_from_one_side);
} // namespace coalesce::kernels
#endif

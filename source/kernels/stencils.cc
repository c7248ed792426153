#include "kernels/stencils.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/stencils.cc"
#include <hwy/foreach_target.h>

#include "kernels/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace coalesce::kernels::HWY_NAMESPACE
{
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
  COALESCE_EXPORT_KERNEL(apply_stencil);
  COALESCE_EXPORT_KERNEL(multiply_add);
} // namespace coalesce::kernels
#endif

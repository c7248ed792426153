#include "kernels/processor.h"

#if defined(__SSE2__)
#  include <xmmintrin.h>
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/processor.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace coalesce::kernels::HWY_NAMESPACE
{
  const char *
  target_name()
  {
    return hwy::TargetName(HWY_TARGET);
  }
} // namespace coalesce::kernels::HWY_NAMESPACE

#if HWY_ONCE
namespace coalesce::kernels
{
  HWY_EXPORT(target_name);

  std::string
  instruction_set()
  {
    const std::string name = HWY_DYNAMIC_DISPATCH(target_name)();
    return name.rfind("AVX3", 0) == 0 ? "AVX-512" : name;
  }

#  if defined(__SSE2__)
  // For results and for inputs. Setting the mode stalls the processor, so
  // nested objects leave it alone.
  constexpr unsigned int flush_mode = 0x8040;
#  endif

  FlushSubnormals::FlushSubnormals()
  {
#  if defined(__SSE2__)

    previous_mode = _mm_getcsr();
    if ((previous_mode & flush_mode) != flush_mode)
      _mm_setcsr(previous_mode | flush_mode);
#  elif defined(__aarch64__)
    constexpr std::uint64_t flush_to_zero = 1 << 24;
    asm volatile("mrs %0, fpcr" : "=r"(previous_mode));
    asm volatile("msr fpcr, %0"
                 :
                 : "r"(previous_mode | flush_to_zero)
                 : "memory");
#  endif
  }

  FlushSubnormals::~FlushSubnormals()
  {
#  if defined(__SSE2__)
    if ((previous_mode & flush_mode) != flush_mode)
      _mm_setcsr(previous_mode);
#  elif defined(__aarch64__)
    asm volatile("msr fpcr, %0" : : "r"(previous_mode) : "memory");
#  endif
  }
} // namespace coalesce::kernels
#endif

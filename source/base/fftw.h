#pragma once

#include <coalesce/base/exceptions.h>

#include <fftw3.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <type_traits>

namespace coalesce::fftw
{
  /// Plans are estimated, never measured: a measured plan changes from run to
  /// run, and the last bits of the result with it.
  constexpr unsigned int planning = FFTW_ESTIMATE;

  struct DestroyPlan
  {
    void
    operator()(fftw_plan plan) const
    {
      fftw_destroy_plan(plan);
    }
  };

  using Plan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, DestroyPlan>;

  inline fftw_complex *
  as_complex(double *const numbers)
  {
    return reinterpret_cast<fftw_complex *>(numbers);
  }

  /// Take a planner's result, which is null if it has failed.
  inline Plan
  checked(fftw_plan plan)
  {
    if (plan == nullptr)
      throw InputError("Mesh/Cells",
                       "FFTW cannot transform a mesh of this size on these "
                       "ranks; change the number of either");
    return Plan(plan);
  }

  // FFTW's basic planners take the length as an int, which a padded mesh can
  // exceed. With several rows, the transform is along both axes.

  inline Plan
  plan_real_forward(const std::ptrdiff_t n,
                    double *const        values,
                    double *const        modes,
                    const std::ptrdiff_t n_rows = 1)
  {
    const fftw_iodim64 shape[2] = {{n_rows, n, n / 2 + 1}, {n, 1, 1}};
    return checked(fftw_plan_guru64_dft_r2c(n_rows > 1 ? 2 : 1,
                                            n_rows > 1 ? shape : shape + 1,
                                            0,
                                            nullptr,
                                            values,
                                            as_complex(modes),
                                            planning));
  }

  inline Plan
  plan_real_backward(const std::ptrdiff_t n,
                     double *const        modes,
                     double *const        values,
                     const std::ptrdiff_t n_rows = 1)
  {
    const fftw_iodim64 shape[2] = {{n_rows, n / 2 + 1, n}, {n, 1, 1}};
    return checked(fftw_plan_guru64_dft_c2r(n_rows > 1 ? 2 : 1,
                                            n_rows > 1 ? shape : shape + 1,
                                            0,
                                            nullptr,
                                            as_complex(modes),
                                            values,
                                            planning));
  }

  inline Plan
  plan_complex(const std::ptrdiff_t n,
               double *const        from,
               double *const        to,
               const int            sign)
  {
    const fftw_iodim64 shape = {n, 1, 1};
    return checked(fftw_plan_guru64_dft(
      1, &shape, 0, nullptr, as_complex(from), as_complex(to), sign, planning));
  }

  /// A length of at least @p n that is mostly a power of two.
  inline std::size_t
  fast_size(const std::size_t n)
  {
    for (std::size_t power = 2;; power *= 2)
      for (const std::size_t factor : {8, 9, 10, 12, 15})
        if (factor * power >= n)
          return factor * power;
  }
} // namespace coalesce::fftw

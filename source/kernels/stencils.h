#pragma once

#include <array>
#include <cstddef>

namespace coalesce::kernels
{
  /// Nine entries, and the factor of each. The outer two count only if the
  /// first factor is not zero.
  struct Stencil
  {
    std::array<const double *, 9> entries;
    std::array<double, 9>         weights;
  };

  /// result[i] = sum_k weights[k] entries[k][i], plus addend[i] unless that is
  /// null.
  extern void (*const apply_stencil)(const Stencil &stencil,
                                     const double  *addend,
                                     std::size_t    n,
                                     double        *result);

  /// result[i] = addend[i] + x[i] y[i]. The result may be any of them.
  extern void (*const multiply_add)(const double *x,
                                    const double *y,
                                    const double *addend,
                                    std::size_t   n,
                                    double       *result);
} // namespace coalesce::kernels

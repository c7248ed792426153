#pragma once

#include <cstddef>

namespace coalesce::kernels
{
  /// Solves @p stride interleaved systems of @p n entries in all, whose
  /// matrices have -1 beside the diagonal and the given @p inverse_pivots. The
  /// right-hand side is @p factor times @p b, which may be @p x.
  extern void (*const solve_tridiagonal)(const double *inverse_pivots,
                                         std::size_t   stride,
                                         std::size_t   n,
                                         double        factor,
                                         const double *b,
                                         double       *x);
} // namespace coalesce::kernels

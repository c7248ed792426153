#pragma once

#include <cstddef>

namespace coalesce::kernels
{
  /// Solves, in place, @p stride interleaved systems of @p n entries in all,
  /// whose matrices have -1 beside the diagonal and the given @p
  /// inverse_pivots.
  void
  solve_tridiagonal(const double *inverse_pivots,
                    std::size_t   stride,
                    std::size_t   n,
                    double       *x);
} // namespace coalesce::kernels

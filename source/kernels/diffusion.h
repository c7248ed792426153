#pragma once

#include <array>
#include <cstddef>

// The Laplacian by second differences, one row of cells at a time, and its
// inverse along one axis.
namespace coalesce::kernels
{
  /// A row of cells along the first axis, and what lies around it.
  struct Row
  {
    const double *values;
    std::size_t   size;

    /// The values before the first cell and after the last.
    std::array<double, 2> ends;

    unsigned int dimension;

    /// The rows below and above it, along the second axis and then the third.
    std::array<const double *, 4> beside;

    /// The factor of the second difference along each axis.
    std::array<double, 3> weights;
  };

  /// result = addend + Laplace values. The result may be the addend. Returns
  /// its lowest entry.
  extern double (*const add_laplacian)(const Row    &row,
                                       const double *addend,
                                       double       *result);

  /// One of Chebyshev's iterations for (c - Laplace) x = b, with the values of
  /// @p row for x: other += omega (x + inverse_diagonal (b - c x + Laplace x) -
  /// other).
  extern void (*const chebyshev_update)(const Row    &row,
                                        const double *c,
                                        const double *inverse_diagonal,
                                        const double *b,
                                        double        omega,
                                        double       *other);

  /// result[i] = factor x[i]^exponent + offset, for an x and an exponent that
  /// are not negative.
  extern void (*const power)(const double *x,
                             double        exponent,
                             double        factor,
                             double        offset,
                             std::size_t   n,
                             double       *result);

  /// result[i] = factor x[i] + offset, for an x of any sign. The result may be
  /// x.
  inline void
  affine(const double *const x,
         const double        factor,
         const double        offset,
         const std::size_t   n,
         double *const       result)
  {
    power(x, 1, factor, offset, n, result);
  }

  /// The sum of |x[i]|.
  extern double (*const magnitude)(const double *x, std::size_t n);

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

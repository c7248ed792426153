#pragma once

#include <array>
#include <cstddef>
#include <limits>

// Entry-by-entry operations.
namespace coalesce::kernels
{
  struct Extrema
  {
    double lowest  = std::numeric_limits<double>::infinity();
    double highest = -std::numeric_limits<double>::infinity();
  };

  /// @p known, widened to hold all of @p x.
  Extrema
  extrema(const double *x, std::size_t n, Extrema known = {});

  /// As extrema(), but the range is infinite if a value is not finite.
  Extrema
  checked_extrema(const double *x, std::size_t n, Extrema known = {});

  /// result[i] = alpha x[i] + beta y[i]. The result may be x or y.
  extern void (*const combine)(double        alpha,
                               const double *x,
                               double        beta,
                               const double *y,
                               std::size_t   n,
                               double       *result);

  /// sum[i] += x[i].
  inline void
  add(const double *const x, const std::size_t n, double *const sum)
  {
    combine(1, sum, 1, x, n, sum);
  }

  /// sum[i] += factor x[i].
  inline void
  add_multiple(const double        factor,
               const double *const x,
               const std::size_t   n,
               double *const       sum)
  {
    combine(1, sum, factor, x, n, sum);
  }

  /// result[i] = (x[i] + y[i])/2. The result may be x or y.
  inline void
  average(const double *const x,
          const double *const y,
          const std::size_t   n,
          double *const       result)
  {
    combine(0.5, x, 0.5, y, n, result);
  }

  /// result[i] = factor x[i], for a finite x. The result may be x.
  inline void
  scale(const double        factor,
        const double *const x,
        const std::size_t   n,
        double *const       result)
  {
    combine(factor, x, 0, x, n, result);
  }

  /// result[i] = (x[i] - y[i]) factor, plus addend[i] unless that is null. The
  /// result may be the addend.
  extern void (*const differences)(const double *x,
                                   const double *y,
                                   double        factor,
                                   const double *addend,
                                   std::size_t   n,
                                   double       *result);

  /// The sum of x[i] y[i], or of x[i] if @p y is null. The additions are
  /// compensated, so their error does not grow with @p n.
  extern double (*const compensated_sum)(const double *x,
                                         const double *y,
                                         std::size_t   n);

  /// x[i] *= y[i] for @p n complex numbers, each a real and an imaginary part.
  extern void (*const multiply_complex)(const double *y,
                                        std::size_t   n,
                                        double       *x);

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

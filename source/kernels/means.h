#pragma once

#include "kernels/piecewise_polynomial.h"

#include <cstddef>

// Vol'pert means of a tabulated function g between p[i] and q[i].
namespace coalesce::kernels
{
  /// result[i] = mean(g; p[i], q[i]).
  extern void (*const means)(const PiecewisePolynomial &g,
                             const double              *p,
                             const double              *q,
                             std::size_t                n,
                             double                    *result);

  /// result[i] = factor g(u[i]).
  extern void (*const values)(const PiecewisePolynomial &g,
                              const double              *u,
                              double                     factor,
                              std::size_t                n,
                              double                    *result);

  /// The amounts that leave a cell in a step, both non-negative:
  /// rightward[i] = lambda density[i] mean(max(g, 0); p[i], q[i]), and
  /// leftward[i] the same with max(-g, 0).
  extern void (*const split_fluxes)(const PiecewisePolynomial &g,
                                    const double              *p,
                                    const double              *q,
                                    const double              *density,
                                    double                     lambda,
                                    std::size_t                n,
                                    double                    *rightward,
                                    double                    *leftward);
} // namespace coalesce::kernels

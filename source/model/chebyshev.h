#pragma once

#include "kernels/piecewise_polynomial.h"

#include <array>

// Interpolation on [-1, 1] by a polynomial of the degree of a kernels::Piece.

namespace coalesce::chebyshev
{
  constexpr int n_nodes = kernels::Piece::degree + 1;

  using Coefficients = std::array<double, n_nodes>;

  /// The zeros of T_n for n = n_nodes, descending.
  double
  node(int k);

  /// The extrema of T_n, for k = 0 to n_nodes, descending. The error of the
  /// interpolant peaks there.
  double
  extremum(int k);

  /// The weights of a kernels::Piece for the polynomial with these @p values at
  /// the nodes: the coefficient of t^k, divided by k + 1. If all its terms
  /// beyond the linear one are @p negligible, it becomes a straight line.
  Coefficients
  interpolate(const Coefficients &values, double negligible);
} // namespace coalesce::chebyshev

#pragma once

#include <algorithm>
#include <array>
#include <cmath>

// Polynomial interpolation at Chebyshev's points of the second kind. They
// include both ends of an interval, so a jump anywhere in it is noticed.
namespace coalesce::chebyshev
{
  constexpr int n_points = 17;

  using Values = std::array<double, n_points>;

  /// In [-1, 1], ascending.
  inline const Values &
  points()
  {
    static const Values all = [] {
      Values result = {};
      for (int k = 0; k < n_points; ++k)
        result[k] =
          std::sin(M_PI * (2 * k - (n_points - 1)) / (2 * (n_points - 1)));
      return result;
    }();
    return all;
  }

  constexpr double
  barycentric_weight(const int k)
  {
    return (k % 2 == 0 ? 1 : -1) * (k % (n_points - 1) == 0 ? 0.5 : 1);
  }

  /// The Lagrange polynomials of the points at @p t.
  inline Values
  lagrange_weights(const double t)
  {
    const Values &nodes   = points();
    Values        weights = {};
    double        sum     = 0;
    for (int k = 0; k < n_points; ++k)
      sum += weights[k] =
        barycentric_weight(k) / (t == nodes[k] ? 1e-100 : t - nodes[k]);
    const double factor = 1 / sum;
    for (double &weight : weights)
      weight *= factor;
    return weights;
  }

  /// The polynomial through the @p values, at the place that has these
  /// lagrange_weights().
  inline double
  evaluate(const Values &weights, const double *const values)
  {
    double sum = 0;
    for (int k = 0; k < n_points; ++k)
      sum += weights[k] * values[k];
    return sum;
  }

  /// The size of the last two Chebyshev coefficients. For a smooth function it
  /// is well above the error of interpolation.
  inline double
  error_estimate(const Values &values)
  {
    const Values &nodes       = points();
    double        last        = 0;
    double        second_last = 0;
    for (int k = 0; k < n_points; ++k)
      {
        last += barycentric_weight(k) * values[k];
        second_last += 2 * nodes[k] * barycentric_weight(k) * values[k];
      }
    return (std::abs(last) + std::abs(second_last)) / (n_points - 1);
  }

  /// The interpolant of a function on an interval.
  struct Interpolant
  {
    template <typename Function>
    Interpolant(const Function &function, const double from, const double to)
      : lower(from)
      , upper(to)
    {
      for (int k = 0; k < n_points; ++k)
        values[k] = function(lower + (upper - lower) * (1 + points()[k]) / 2);
    }

    Values
    weights_at(const double x) const
    {
      return lagrange_weights(2 * (x - lower) / (upper - lower) - 1);
    }

    double
    operator()(const double x) const
    {
      return evaluate(weights_at(x), values.data());
    }

    double
    lowest() const
    {
      return *std::min_element(values.begin(), values.end());
    }

    double
    highest() const
    {
      return *std::max_element(values.begin(), values.end());
    }

    double lower;
    double upper;
    Values values = {};
  };
} // namespace coalesce::chebyshev

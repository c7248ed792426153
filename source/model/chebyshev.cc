#include "model/chebyshev.h"

#include <algorithm>
#include <cmath>

namespace coalesce::chebyshev
{
  namespace
  {
    /// The c_n of sum c_n T_n, by the cosine transform. Subtracting one of the
    /// values first makes a constant come out exactly.
    Coefficients
    series_through(const Coefficients &values)
    {
      Coefficients series = {};
      for (int n = 0; n < n_nodes; ++n)
        for (int k = 0; k < n_nodes; ++k)
          series[n] += (values[k] - values[0]) *
                       std::cos(M_PI * n * (k + 0.5) / n_nodes) *
                       (n == 0 ? 1. : 2.) / n_nodes;
      series[0] += values[0];
      return series;
    }

    /// T_{n+1} = 2 t T_n - T_{n-1} gives each T_n in powers of t. Starting from
    /// T_{-1} = t lets it hold for n = 0 too.
    Coefficients
    weights_of(const Coefficients &series)
    {
      Coefficients weights  = {};
      Coefficients previous = {0, 1};
      Coefficients current  = {1};
      for (const double coefficient : series)
        {
          Coefficients next;
          for (int k = 0; k < n_nodes; ++k)
            {
              weights[k] += coefficient * current[k] / (k + 1);
              next[k] = (k > 0 ? 2 * current[k - 1] : 0) - previous[k];
            }
          previous = current;
          current  = next;
        }
      return weights;
    }
  } // namespace

  double
  node(const int k)
  {
    return std::cos(M_PI * (k + 0.5) / n_nodes);
  }

  double
  extremum(const int k)
  {
    return std::cos(M_PI * k / n_nodes);
  }

  Coefficients
  interpolate(const Coefficients &values, const double negligible)
  {
    Coefficients series = series_through(values);
    if (std::all_of(series.begin() + 2, series.end(), [=](const double c) {
          return std::abs(c) <= negligible;
        }))
      std::fill(series.begin() + 2, series.end(), 0.);
    return weights_of(series);
  }
} // namespace coalesce::chebyshev

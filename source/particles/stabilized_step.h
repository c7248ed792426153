#pragma once

#include <functional>
#include <vector>

// Steps for a stiff system whose eigenvalues are real, as those of particles
// are that repel without bound.
namespace coalesce
{
  /// Sets the rates for some state.
  using Rates = std::function<void(const std::vector<double> &state,
                                   std::vector<double>       &rates)>;

  /// An estimate from above of the largest eigenvalue's size at @p state, from
  /// differences over this @p distance.
  double
  spectral_radius(const Rates               &rates,
                  const std::vector<double> &state,
                  double                     distance);

  /// The Runge-Kutta-Chebyshev method of second order (Sommeijer, Shampine and
  /// Verwer, 1998), with as many stages as that @p radius needs. Sets the @p
  /// result and its estimated @p error.
  void
  stabilized_step(const Rates               &rates,
                  const std::vector<double> &state,
                  double                     dt,
                  double                     radius,
                  std::vector<double>       &result,
                  std::vector<double>       &error);
} // namespace coalesce

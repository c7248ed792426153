#pragma once

#include <coalesce/system/system.h>

#include "system/coefficient_values.h"

namespace coalesce
{
  /// By how much errors in one unknown grow where it invades an unstable empty
  /// state, as ahead of a Fisher wave. A value y that grows at the rate s does
  /// so until it is of the size of the mean, or until the run ends at the time
  /// T. So an error in it counts min(mean/y, exp(s T)) times.
  struct Amplification
  {
    /// Beyond these factors, the errors of a linear solve, and those of
    /// rounding in a transform, grow to 1e-2 and 1e-6 of the mean.
    static constexpr double of_solver_errors   = 1e6;
    static constexpr double of_rounding_errors = 1e10;

    /// The norm of an @p error, in which cells count by their factors. A
    /// tolerance leaves room for the first power of ten. The error is changed.
    double
    norm_of(double *error, const Discretization &mesh) const
    {
      for (std::size_t i = 0; i < factors.size(); ++i)
        error[i] *= std::max(factors[i] / 10, 1.);
      return mesh.norm(error);
    }

    /// For each cell, at least 1; empty if none matters on any rank.
    std::vector<double> factors;

    /// Over all ranks: the largest factor, and the fastest present growth of a
    /// value that has one and is not zero.
    double largest     = 1;
    double growth_rate = 0;
  };

  /// That of each unknown of a @p state, in a run that ends at the @p horizon.
  /// source(k) gives the source of an unknown, or null. Collective.
  std::vector<Amplification>
  find_amplifications(
    const System                                          &system,
    const Discretization                                  &mesh,
    const std::function<CoefficientValues *(std::size_t)> &source,
    const Unknowns                                        &state,
    double                                                 time,
    double                                                 horizon);

  /// The same at time zero, for a system that is not yet on its mesh.
  std::vector<Amplification>
  find_initial_amplifications(const System         &system,
                              const Discretization &mesh,
                              const Unknowns       &state,
                              double                horizon);

  /// The largest factor of all.
  inline double
  largest_factor(const std::vector<Amplification> &amplifications)
  {
    double largest = 1;
    for (const Amplification &amplification : amplifications)
      largest = std::max(largest, amplification.largest);
    return largest;
  }
} // namespace coalesce

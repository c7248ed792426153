#pragma once

#include <coalesce/model/potential.h>

namespace coalesce
{
  /// A potential that is defined by its exponential_sum().
  class ExponentialSumPotential : public Potential
  {
  public:
    double
    value(const Position &offset) const final;
  };

  /// W'(distance) on the line, for a distance >= 0.
  double
  slope(const ExponentialSum &kernel, double distance);

  /// The weights of the terms that are longer than @p length.
  double
  long_tops(const ExponentialSum &kernel, double length);

  /// W less those, without the cancellation.
  double
  value_without_long_tops(const ExponentialSum &kernel,
                          double                length,
                          const Position       &offset);

  /// The largest |W'| up to @p length.
  double
  largest_slope(const ExponentialSum &kernel, double length);
} // namespace coalesce

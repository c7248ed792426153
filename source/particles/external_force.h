#pragma once

#include "model/spatial_expression.h"
#include "particles/particle_scales.h"

#include <limits>
#include <vector>

namespace coalesce
{
  /// The field U' that particles feel: the slope of the parabola through the
  /// three
  /// nearest nodes of a fine lattice. U is evaluated only at the nodes that
  /// they visit.
  class ExternalForce
  {
  public:
    /// Throws an InputError if U is not finite on the domain, or jumps.
    ExternalForce(const Expression &formula, const ParticleScales &scales);

    double
    operator()(double x);

    double
    potential(const double x) const
    {
      return expression({x});
    }

    /// The largest |U'| that was seen.
    double strongest = 0;

    /// The half width of the narrowest peak of U' that was seen.
    double narrowest_peak = std::numeric_limits<double>::infinity();

  private:
    /// The lattice's spacing at @p x: a power of two, which far away grows with
    /// the
    /// distance, so that rounding stays harmless.
    double
    spacing_at(double x) const;

    /// U at the node with this @p index, from the cache if it is there.
    double
    at_node(long index, double spacing);

    /// Sample U' within @p radius of @p center, and close in on a peak that is
    /// too narrow for these samples.
    void
    survey(double center, double radius, std::size_t n_samples);

    SpatialExpression expression;
    ParticleScales    scales;
    double            least_spacing;
    double            most_spacing;

    struct Node
    {
      double x     = std::numeric_limits<double>::quiet_NaN();
      double value = 0;
    };
    std::vector<Node> cache;
  };
} // namespace coalesce

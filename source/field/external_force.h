#pragma once

#include "field/particle_scales.h"
#include "model/spatial_expression.h"

#include <limits>

namespace coalesce
{
  /// The field U' that particles feel, as a difference quotient of the formula.
  class ExternalForce
  {
  public:
    /// Throws an InputError if U is not finite on the domain, or jumps.
    ExternalForce(const Expression &formula, const ParticleScales &scales);

    double
    operator()(double x) const;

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
    /// Half the width of the quotient at @p x.
    double
    half_step(double x) const;

    /// Sample U' within @p radius of @p center, and close in on a peak that is
    /// too narrow for these samples.
    void
    survey(double center, double radius, std::size_t n_samples);

    SpatialExpression expression;
    ParticleScales    scales;
    double            least_step;
  };
} // namespace coalesce

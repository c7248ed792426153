#pragma once

#include <coalesce/model/potential.h>

#include "particles/particle_scales.h"
#include "summation/graded_samples.h"

#include <optional>

namespace coalesce
{
  /// Any kernel on the line as W = -jump |x|/2 + a remainder whose derivative
  /// is continuous at 0.
  class SampledKernel
  {
  public:
    SampledKernel(const Potential &potential, const ParticleScales &scales);

    /// The distance over which W' is smoothed, if it is too rough for the
    /// tolerance somewhere within @p extent of the origin.
    std::optional<double>
    smoothing_within(double extent) const;

    /// W'(0-) - W'(0+).
    double jump = 0;

    /// The largest |W'|.
    double steepest = 0;

    GradedSamples remainder;
    GradedSamples remainder_slope;

  private:
    struct RoughZone
    {
      double start;
      double spacing;
    };

    std::vector<RoughZone> rough_zones;
  };
} // namespace coalesce

#pragma once

#include "base/aligned_array.h"
#include "discretization/support.h"
#include "kernels/kinetic.h"
#include "model/velocity_nodes.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  /// The largest multiple of 2^-53 that is not above @p fraction. Such numbers
  /// add up without rounding while the sum is at most one. With other constant
  /// coefficients, rounding would change the mass the same way at every step.
  inline double
  on_exact_grid(const double fraction)
  {
    return std::floor(fraction * 0x1p53) * 0x1p-53;
  }

  /// The kinetic f on this rank's cells. Each node is stored as its part of the
  /// density, which is f times the range of velocities for which it stands.
  /// A relaxation is left pending, for the next streaming to apply on its way.
  /// A step then passes over f only once.
  struct DistributionArrays
  {
    /// The equilibrium rho E. For the linear response, a node's part of it is
    /// its weight times (density + bias . v/V). Any other has all its `parts`.
    struct Target
    {
      std::vector<AlignedArray> bias;
      std::vector<AlignedArray> parts;
    };

    /// part <- keep part + gains[node] target_of(node).
    struct Relaxation
    {
      bool                is_pending = false;
      double              keep       = 1;
      std::vector<double> gains;
    };

    /// From the cell @p first on, and without the weight of the linear
    /// response.
    kernels::Target
    target_of(const std::size_t node, const std::size_t first) const
    {
      if (!target.parts.empty())
        return {&target.parts[node][first], {&target.parts[node][first]}, {0}};
      const Position &v = nodes.velocities[node];
      return {density + first,
              {&target.bias[0][first],
               nodes.dimension == 2 ? &target.bias[1][first] : nullptr},
              {v.x / nodes.maximum_speed, v.y / nodes.maximum_speed}};
    }

    /// Have a @p fraction of f replaced by the target. No relaxation may be
    /// pending.
    void
    begin_relaxation(const double fraction)
    {
      relaxation.is_pending = true;
      relaxation.gains.assign(nodes.size(), on_exact_grid(fraction));
      relaxation.keep = target.parts.empty() ? 1 : 1 - on_exact_grid(fraction);
      for (std::size_t node = 0; node < nodes.size() && target.parts.empty();
           ++node)
        {
          // The rounded weights could add up to more than one.
          relaxation.gains[node] =
            on_exact_grid(fraction * nodes.weights[node] * (1 - 0x1p-51));
          relaxation.keep -= relaxation.gains[node];
        }
    }

    /// The part of a @p node in some @p cells, after any pending relaxation. @p
    /// result may be that piece of the part itself.
    void
    get_relaxed(const std::size_t node,
                const Interval    cells,
                double *const     result) const
    {
      const double *const part = parts[node] + cells.begin;
      if (relaxation.is_pending)
        kernels::relax(part,
                       target_of(node, cells.begin),
                       relaxation.keep,
                       relaxation.gains[node],
                       cells.size(),
                       result);
      else if (result != part)
        std::copy_n(part, cells.size(), result);
    }

    VelocityNodes         nodes;
    std::vector<double *> parts = {};

    /// The sum of the parts.
    double *density = nullptr;

    Target     target     = {};
    Relaxation relaxation = {};
  };
} // namespace coalesce

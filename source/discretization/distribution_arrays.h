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
  ///
  /// A relaxation to the linear response can be left pending, for the next
  /// streaming to apply on its way. A step then passes over f only once.
  struct DistributionArrays
  {
    /// part <- keep part + gains[node] (density + bias v/V).
    struct Relaxation
    {
      bool                is_pending = false;
      double              keep       = 1;
      std::vector<double> gains;
      AlignedArray        bias;
    };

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
                       density + cells.begin,
                       &relaxation.bias[cells.begin],
                       relaxation.keep,
                       relaxation.gains[node],
                       nodes.velocities[node] / nodes.maximum_speed,
                       cells.size(),
                       result);
      else if (result != part)
        std::copy_n(part, cells.size(), result);
    }

    VelocityNodes         nodes;
    std::vector<double *> parts = {};
    /// The sum of the parts.
    double    *density    = nullptr;
    Relaxation relaxation = {};
  };
} // namespace coalesce

#pragma once

#include "base/axis.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  /// The lengths by which particles sample their potentials. They stem from the
  /// mass and the tolerance, so a longer domain does not make them coarser.
  struct ParticleScales
  {
    Axis domain;

    /// The first and the last place of the initial mass.
    double lower;
    double upper;

    /// The tolerance in W1 over the mass: how far a particle may be off.
    double displacement;

    /// How far particles will typically travel.
    double
    travel() const
    {
      return upper > lower ? std::min(2 * (upper - lower), domain.length()) :
                             domain.length();
    }

    /// The spacing for difference quotients of @p potential near @p center. A
    /// kink is smoothed over it, which moves a particle by a few tolerances
    /// only; but it is long enough to keep ten digits.
    template <typename Function>
    double
    difference_step(const Function &potential, const double center) const
    {
      // The least distance over which the potential changes by its own size.
      double own_length = domain.length();

      for (double width = domain.length(); width > displacement; width /= 2)
        {
          const double near = potential(center + width / 2);
          const double far  = potential(center + width);
          if (const double length = width *
                                    std::max(std::abs(near), std::abs(far)) /
                                    std::abs(far - near);
              length < own_length)
            own_length = length;
        }
      return std::max(30 * displacement, 3e-6 * own_length);
    }
  };
} // namespace coalesce

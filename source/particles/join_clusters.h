#pragma once

#include <coalesce/base/solution.h>

#include "base/sum.h"

namespace coalesce
{
  /// Join the particles that share a position.
  inline void
  join_clusters(Clusters &particles)
  {
    std::size_t n = 0;
    for (std::size_t i = 0; i < particles.positions.size(); ++n)
      {
        const double position = particles.positions[i];
        Sum          mass;
        do
          mass += particles.masses[i++];
        while (i < particles.positions.size() &&
               particles.positions[i] == position);
        particles.positions[n] = position;
        particles.masses[n]    = mass.value();
      }
    particles.positions.resize(n);
    particles.masses.resize(n);
  }
} // namespace coalesce

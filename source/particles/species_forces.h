#pragma once

#include <coalesce/system/system.h>


#include "particles/collisions.h"
#include "particles/particle_field.h"

#include <deque>

namespace coalesce
{
  /// The fields between the particles of several species.
  class SpeciesForces
  {
  public:
    using Arrays = Collisions::Arrays;

    /// The species have the @p total_masses.
    SpeciesForces(const System              &system,
                  const std::vector<double> &total_masses,
                  const ParticleScales      &scales);

    /// The field at each particle, less the parts that jump at particles.
    Arrays
    smooth_fields(const Arrays &positions, const Arrays &masses);

    double
    energy(const Arrays &positions, const Arrays &masses);

    void
    warn_of_roughness(const Arrays             &positions,
                      std::vector<std::string> &warnings);

    /// As for Collisions.
    Arrays jumps;

    /// The strongest field of each species.
    std::vector<double> bounds;

    /// As ParticleField::longest_move().
    double longest_move = HUGE_VAL;

  private:
    struct Pair
    {
      Pair(const unsigned int    target,
           const unsigned int    source,
           const Potential      &potential,
           const ParticleScales &scales,
           const double          mass)
        : target(target)
        , source(source)
        , field(potential, "0", scales, mass)
      {}

      unsigned int  target;
      unsigned int  source;
      ParticleField field;
    };

    /// The particles of a @p pair in one list, in which those of another target
    /// have their masses times @p factor. A particle's species is 0 if it is a
    /// target.
    static Clusters
    merged(const Pair   &pair,
           const Arrays &positions,
           const Arrays &masses,
           double        factor);

    std::vector<double>                       total_masses;
    std::deque<Pair>                          pairs;
    std::vector<std::optional<ExternalForce>> external_forces;
  };
} // namespace coalesce

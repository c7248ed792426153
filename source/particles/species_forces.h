#pragma once

#include <coalesce/system/system.h>

#include "base/errors.h"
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
                  const ParticleScales      &scales)
      : jumps(system.n_species(), std::vector<double>(system.n_species()))
      , bounds(system.n_species())
      , total_masses(total_masses)
      , external_forces(system.n_species())
    {
      for (unsigned int i = 0; i < system.n_species(); ++i)
        {
          const Equation::Drift &drift = system.equations()[i].drifts[0];
          for (const Equation::Convolution &convolution : drift.convolutions)
            {
              const std::size_t j = system.index_of(convolution.source);
              with_path("Potential", convolution.parameter, [&] {
                pairs.emplace_back(
                  i, j, *convolution.kernel, scales, total_masses[j]);
              });
              jumps[i][j] = pairs.back().field.jump();
              bounds[i] += pairs.back().field.bound();
            }
          if (drift.potential.value != 0.)
            with_path("External potential/Function expression",
                      drift.potential.parameter,
                      [&] {
                        const ExternalForce &force =
                          external_forces[i].emplace(drift.potential.formula,
                                                     scales);
                        bounds[i] += force.strongest;
                        longest_move =
                          std::min(longest_move, force.narrowest_peak);
                      });
        }
    }

    /// The field at each particle, less the parts that jump at particles.
    Arrays
    smooth_fields(const Arrays &positions, const Arrays &masses)
    {
      Arrays fields = positions;
      for (std::size_t i = 0; i < fields.size(); ++i)
        for (double &value : fields[i])
          {
            std::optional<ExternalForce> &force = external_forces[i];
            value                               = force ? (*force)(value) : 0;
          }

      for (Pair &pair : pairs)
        if (!pair.field.depends_on_order_only())
          {
            const Clusters      list = merged(pair, positions, masses, 0);
            std::vector<double> left(list.masses.size());
            std::vector<double> right(left);
            pair.field.compute(
              list.positions, list.masses, left.data(), right.data());

            double balance = total_masses[pair.source] / 2;
            auto   field   = fields[pair.target].begin();
            for (std::size_t k = 0; k < left.size();
                 balance -= list.masses[k++])
              if (list.species[k] == 0)
                *field++ += left[k] - jumps[pair.target][pair.source] * balance;
          }
      return fields;
    }

    double
    energy(const Arrays &positions, const Arrays &masses)
    {
      double sum = 0;
      for (std::size_t i = 0; i < positions.size(); ++i)
        if (const std::optional<ExternalForce> &force = external_forces[i])
          for (std::size_t k = 0; k < positions[i].size(); ++k)
            sum -= masses[i][k] * force->potential(positions[i][k]);

      for (Pair &pair : pairs)
        {
          const auto alone = [&](const unsigned int i) {
            return pair.field.energy(positions[i], masses[i], total_masses[i]);
          };
          const Clusters both = merged(pair, positions, masses, 1);
          sum += pair.target == pair.source ?
                   alone(pair.source) :
                   (pair.field.energy(both.positions,
                                      both.masses,
                                      total_masses[pair.target] +
                                        total_masses[pair.source]) -
                    alone(pair.target) - alone(pair.source)) /
                     2;
        }
      return sum;
    }

    void
    warn_of_roughness(const Arrays             &positions,
                      std::vector<std::string> &warnings)
    {
      for (Pair &pair : pairs)
        {
          const std::vector<double> &a = positions[pair.target];
          const std::vector<double> &b = positions[pair.source];
          pair.field.warn_of_roughness({std::min(a.front(), b.front()),
                                        std::max(a.back(), b.back())},
                                       warnings);
        }
    }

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
           const double  factor)
    {
      if (pair.target == pair.source)
        return {positions[pair.source],
                masses[pair.source],
                0,
                std::vector<unsigned int>(masses[pair.source].size())};

      Clusters list;
      for (const auto &[role, k] :
           merged_order({positions[pair.target], positions[pair.source]}))
        {
          list.positions.push_back(
            positions[role == 0 ? pair.target : pair.source][k]);
          list.masses.push_back(role == 0 ? factor * masses[pair.target][k] :
                                            masses[pair.source][k]);
          list.species.push_back(role);
        }
      return list;
    }

    std::vector<double>                       total_masses;
    std::deque<Pair>                          pairs;
    std::vector<std::optional<ExternalForce>> external_forces;
  };
} // namespace coalesce

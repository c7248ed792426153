#pragma once

#include <coalesce/model/sections.h>

#include <coalesce/base/solution.h>

#include "model/initial_measure.h"
#include "particles/particle_scales.h"

namespace coalesce
{
  /// The initial density, ready to be cut into particles.
  class InitialParticles
  {
  public:
    InitialParticles(const Sections::InitialData &data,
                     std::string_view             table_bytes,
                     const Axis                  &domain,
                     std::vector<std::string>    &warnings);

    double
    mass() const
    {
      return smooth_mass + dirac_mass;
    }

    /// Cut the density at its quantiles into about @p count equal pieces, each
    /// at its centre of mass. Dirac masses stay whole and come on top, unless
    /// they are to be cut as well. The result is ascending, with repeats.
    Clusters
    cut(unsigned int count, bool cut_diracs) const;

  private:
    /// Append the cells of @p axis to the pieces, or finer ones where the
    /// density needs them.
    void
    resolve(const InitialMeasure<1>   &measure,
            const Axis                &axis,
            const std::vector<double> &masses,
            double                     negligible_mass);

    double domain_length;

    /// The density is constant on each of these, which is far below any error
    /// that the cutting makes.
    std::vector<Measure::Piece> pieces;

    /// The cells that refinement may still add.
    std::size_t cells_left = 1 << 22;

    std::vector<DiracMass> diracs;
    double                 smooth_mass = 0;
    double                 dirac_mass  = 0;
  };

  /// Those of all species in a @p domain, for a @p tolerance in W1.
  inline ParticleScales
  measure_scales(const double                         tolerance,
                 const Axis                          &domain,
                 const std::vector<InitialParticles> &initial)
  {
    ParticleScales scales = {domain, domain.upper, domain.lower, 0};
    double         mass   = 0;
    for (const InitialParticles &species : initial)
      {
        const std::vector<double> x = species.cut(1000, false).positions;
        scales.lower                = std::min(scales.lower, x.front());
        scales.upper                = std::max(scales.upper, x.back());
        mass += species.mass();
      }
    scales.displacement = tolerance / mass;
    return scales;
  }

} // namespace coalesce

#pragma once

#include "particles/initial_particles.h"
#include "particles/particle_model.h"

namespace coalesce
{
  /// Particles of named species that only interact, from the @p initial density
  /// of each. The smooth parts of their fields are taken at the middle of a
  /// step, and Collisions sees to the rest.
  std::unique_ptr<TimeStepper>
  make_species_stepper(const System                        &system,
                       const Discretization                &mesh,
                       const ParticleModel::AdditionalData &data,
                       const std::vector<InitialParticles> &initial);
} // namespace coalesce

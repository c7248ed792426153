#pragma once

#include "particles/initial_particles.h"
#include "particles/particle_model.h"

namespace coalesce
{
  /// The macroscopic equation for ordered Dirac masses. Each moves with the
  /// Vol'pert mean across its own jump of the field, and every stage is
  /// projected on the ordered sequences. By telescoping, a cluster then moves
  /// with the mean across its whole jump, and collisions need no events.
  std::unique_ptr<TimeStepper>
  make_particle_stepper(const System                        &system,
                        const Discretization                &mesh,
                        const ParticleModel::AdditionalData &data,
                        const std::vector<InitialParticles> &initial);
} // namespace coalesce

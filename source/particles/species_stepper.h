#pragma once

#include "integrators/time_stepper.h"
#include "particles/initial_particles.h"

namespace coalesce
{
  /// Particles of named species that only interact, from the @p initial density
  /// of each. The smooth parts of their fields are taken at the middle of a
  /// step, and Collisions sees to the rest.
  std::unique_ptr<TimeStepper>
  make_species_stepper(const Settings                      &settings,
                       const Discretization                &mesh,
                       const std::vector<InitialParticles> &initial);
} // namespace coalesce

#pragma once

#include <coalesce/operators/mesh.h>

#include "integrators/time_stepper.h"

namespace coalesce
{
  /// The macroscopic equation for ordered Dirac masses. Each moves with the
  /// Vol'pert mean across its own jump of the field, and every stage is
  /// projected on the ordered sequences. By telescoping, a cluster then moves
  /// with the mean across its whole jump, and collisions need no events.
  std::unique_ptr<TimeStepper>
  make_particle_stepper(const Settings            &settings,
                        const FiniteVolumeMesh<1> &mesh,
                        std::string_view           initial_table);
} // namespace coalesce

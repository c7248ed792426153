#pragma once

#include "solver/solver.h"

namespace coalesce
{
  /// The macroscopic equation for ordered Dirac masses. Each moves with the
  /// Vol'pert mean across its own jump of the field, and every stage is
  /// projected on the ordered sequences. By telescoping, a cluster then moves
  /// with the mean across its whole jump, and collisions need no events.
  std::unique_ptr<Solver<1>>
  make_particle_solver(const Settings     &settings,
                       const Partition<1> &partition,
                       std::string_view    initial_table);
} // namespace coalesce

#pragma once

#include "system/finite_volume_system.h"

namespace coalesce
{
  /// Add a warning, once, for each way in which the mesh or the method cannot
  /// follow a @p system in this @p state. Collective.
  void
  warn_of_resolution(FiniteVolumeSystem       &system,
                     const Unknowns           &state,
                     double                    time,
                     std::vector<std::string> &warnings);
} // namespace coalesce

#pragma once

#include "integrators/time_stepper.h"

namespace coalesce
{
  /// The particle model of one species in the plane or in space, on a box.
  std::unique_ptr<TimeStepper>
  make_cloud_stepper(const Settings                              &settings,
                     const std::shared_ptr<const Discretization> &mesh,
                     std::string_view initial_table);
} // namespace coalesce

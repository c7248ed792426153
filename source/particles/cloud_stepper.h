#pragma once

#include "particles/particle_model.h"

namespace coalesce
{
  /// The particle model of one species in 2D or 3D, on a box.
  std::unique_ptr<TimeStepper>
  make_cloud_stepper(const System                        &system,
                     const Discretization                &mesh,
                     const ParticleModel::AdditionalData &data,
                     const Sections::InitialData         &initial,
                     std::string_view                     initial_table);
} // namespace coalesce

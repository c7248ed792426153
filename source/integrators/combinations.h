#pragma once

#include "integrators/system_stepper.h"

namespace coalesce
{
  /// Throw an InputError that names the parameter if the @p system asks for
  /// implicit steps or has diffusion, which only the macroscopic model does.
  void
  refuse_macroscopic_features(const System &system, const Sections::Time &time);

  /// The same if the @p system, the methods and the mesh do not work together.
  void
  refuse_combinations(const System                        &system,
                      const SystemStepper::AdditionalData &data,
                      unsigned int                         dimension,
                      bool                                 is_uniform_box);
} // namespace coalesce

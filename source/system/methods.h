#pragma once

#include <coalesce/system/system.h>

namespace coalesce
{
  /// How a System is to be solved on a mesh.
  struct Methods
  {
    Sections::Time        time        = {};
    Sections::Macroscopic macroscopic = {};

    /// If set, the model is kinetic.
    std::optional<Sections::Kinetic> kinetic = {};

    /// See FiniteVolumeSystem::is_fused.
    bool allows_fused_path = true;

    /// Whether steps of high order or implicit ones are asked for.
    bool
    has_preferred_method() const
    {
      return !kinetic && (macroscopic.scheme == Scheme::high_order ||
                          time.integrator == Integrator::implicit_steps);
    }
  };

  /// Throw an InputError that names the parameter if the @p system asks for
  /// implicit steps or has diffusion, which only the macroscopic model does.
  void
  refuse_macroscopic_features(const System &system, const Sections::Time &time);

  /// The same if the @p system, the methods and the mesh do not work together.
  void
  refuse_combinations(const System  &system,
                      const Methods &data,
                      unsigned int   dimension,
                      bool           is_uniform_box);
} // namespace coalesce

#pragma once

#include "base/text.h"
#include "operators/distribution_data.h"

// Parts of the kinetic model that do not depend on its state.
namespace coalesce
{
  /// Share a @p density among the velocities of @p f: by the typed profile if
  /// there is one, and else evenly. Collective.
  void
  share_initial_density(const Sections::Kinetic &settings,
                        const Discretization    &mesh,
                        const double            *density,
                        DistributionData        &f);

  /// The velocities and the splitting, in words.
  std::string
  describe_kinetic(const Sections::Kinetic &settings, unsigned int dimension);

  /// Do @p work during a run. An equilibrium that fails there does so in the
  /// middle of a step, which leaves nothing to resume from.
  template <typename Work>
  auto
  with_kinetic_errors(const Work &work)
  {
    try
      {
        return work();
      }
    catch (const InputError &error)
      {
        if (!starts_with(error.parameter(), "Kinetic/"))
          throw;
        throw RunError(error.parameter() + ": " + error.reason());
      }
  }
} // namespace coalesce

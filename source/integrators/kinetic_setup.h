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

  /// For how long a split step of length @p dt relaxes. On the line that is dt,
  /// as in the paper. In the plane, where cells are wider, it is as long as
  /// gives free motion its exact diffusion, or the least there can be.
  double
  relaxing_time(double dt, double relaxation_time, unsigned int dimension);

  /// The splitting that the @p settings ask for, with `automatic` decided for
  /// this @p mesh and for cells that are up to @p n_levels finer. Collective.
  Splitting
  choose_splitting(const Sections::Kinetic &settings,
                   const Sections::Time    &time,
                   const Discretization    &mesh,
                   unsigned int             n_levels = 0);

  /// Warn if by this @p time the scheme has diffused a density with some @p
  /// roughness (see FiniteVolumeSystem) clearly more than the model would, in
  /// steps of length @p dt. Collective.
  void
  warn_of_numerical_diffusion(const Sections::Kinetic  &settings,
                              const VelocityNodes      &nodes,
                              const Discretization     &mesh,
                              double                    time,
                              double                    dt,
                              double                    roughness,
                              std::vector<std::string> &warnings);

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

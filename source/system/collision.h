#pragma once

#include "operators/distribution_data.h"
#include "operators/local_equilibrium.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// The collision term (rho E - f)/eps of the kinetic model. The equilibrium E
  /// of each species has the velocity of the system as its mean, or else is a
  /// given function of the field u. All members are collective, and take the
  /// velocities of the system's last update.
  class Collision
  {
  public:
    Collision(FiniteVolumeSystem      &system,
              const Sections::Kinetic &settings,
              const VelocityNodes     &nodes);

    /// Set the target of @p f, which is that of the species with this @p index.
    /// Returns what tells its Dirac masses, if it can have any.
    std::optional<StreamingScheme::Drift>
    set_target(std::size_t index, DistributionData &f);

    /// The mean velocity of E along an @p axis, in each cell.
    void
    get_mean_velocity(std::size_t index, unsigned int axis, double *velocities);

    /// The equilibrium as a function of the carried field; null if it is the
    /// linear response to a velocity without a fixed bound. As with LawTables,
    /// which tables serve depends on the present field alone.
    LocalEquilibrium *
    tabulated(std::size_t index);

  private:
    FiniteVolumeSystem     &system;
    const Sections::Kinetic settings;
    const VelocityNodes    &nodes;
    const bool              is_linear;

    /// By the strongest field of each.
    std::map<double, LocalEquilibrium> equilibria;
  };
} // namespace coalesce

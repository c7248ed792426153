#pragma once

#include "model/equilibria/linear_response.h"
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
              const VelocityNodes     &nodes)
      : system(system)
      , settings(settings)
      , nodes(nodes)
      , is_linear(is_linear_response(*settings.equilibrium))
    {}

    /// Set the target of @p f, which is that of the species with this @p index.
    /// Returns what tells its Dirac masses, if it can have any.
    std::optional<StreamingScheme::Drift>
    set_target(const std::size_t index, DistributionData &f)
    {
      FaceVelocity       &velocity = system.velocities[index];
      DistributionArrays &arrays   = f.relaxed_arrays();
      f.support                    = velocity.cells;
      if (LocalEquilibrium *const equilibrium = tabulated(index))
        {
          equilibrium->set_target(velocity.carried(), *velocity.cells, arrays);
          return StreamingScheme::Drift{*equilibrium->law, velocity.carried()};
        }

      set_linear_target(
        system.mesh,
        [&](const unsigned int axis, double *const values) {
          velocity.get_cell_velocities(axis, values);
        },
        arrays);
      if (velocity.keeps_density_bounded)
        return {};
      return StreamingScheme::Drift{velocity.carried_law(
                                      largest_magnitude(velocity.range())),
                                    velocity.carried()};
    }

    /// The mean velocity of E along an @p axis, in each cell.
    void
    get_mean_velocity(const std::size_t  index,
                      const unsigned int axis,
                      double *const      velocities)
    {
      FaceVelocity &velocity = system.velocities[index];
      if (const LocalEquilibrium *const equilibrium = tabulated(index))
        equilibrium->get_mean_velocity(velocity.carried(), axis, velocities);
      else
        velocity.get_cell_velocities(axis, velocities);
    }

    /// The equilibrium as a function of the carried field; null if it is the
    /// linear response to a velocity without a fixed bound. As with LawTables,
    /// which tables serve depends on the present field alone.
    LocalEquilibrium *
    tabulated(const std::size_t index)
    {
      FaceVelocity          &velocity = system.velocities[index];
      const Velocity::Drift &drift    = velocity.drifts[0];
      if (is_linear && !drift.law.fixed_bound)
        return nullptr;

      // A table must be an equilibrium on its whole range, so that is kept
      // close.
      constexpr double rungs_per_doubling = 4;
      double           bound              = 1;
      if (drift.law.fixed_bound)
        bound = *drift.law.fixed_bound;
      else if (system.mesh.dimension == 1)
        bound = std::exp2(
          std::clamp(std::ceil(rungs_per_doubling *
                               std::log2(largest_magnitude(velocity.range()))) /
                       rungs_per_doubling,
                     -10.,
                     475.));

      if (const auto known = equilibria.find(bound); known != equilibria.end())
        return &known->second;
      if (drift.law.fixed_bound)
        equilibria.clear();
      const auto find = [&](const auto &target) {
        return &equilibria
                  .try_emplace(bound,
                               system.mesh,
                               nodes,
                               target,
                               bound,
                               settings.velocity_discretization)
                  .first->second;
      };
      if (!is_linear)
        return find(*settings.equilibrium);
      return with_path("Velocity law", drift.statement.parameter, [&] {
        return find(*drift.statement.law);
      });
    }

  private:
    FiniteVolumeSystem     &system;
    const Sections::Kinetic settings;
    const VelocityNodes    &nodes;
    const bool              is_linear;

    /// By the strongest field of each.
    std::map<double, LocalEquilibrium> equilibria;
  };
} // namespace coalesce

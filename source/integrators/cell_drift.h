#pragma once

#include "integrators/time_stepper.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// The sum of the first @p n_species of a @p state. It is kept in @p total,
  /// unless there is only one.
  inline const double *
  total_density(const Unknowns      &state,
                const std::size_t    n_species,
                std::vector<double> &total)
  {
    if (n_species == 1)
      return state[0].begin();
    if (total.empty())
      {
        total.assign(state[0].begin(), state[0].end());
        for (std::size_t k = 1; k < n_species; ++k)
          kernels::add(state[k].begin(), total.size(), total.data());
      }
    return total.data();
  }

  /// The field and the velocity in a @p state, as means over the species by
  /// their shares of each cell's @p total. get_velocity(species, axis, values)
  /// gives the velocity of one. Collective.
  template <typename GetVelocity>
  CellDrift
  mean_drift(FiniteVolumeSystem &system,
             const Unknowns     &state,
             const double *const total,
             const double        time,
             const GetVelocity  &get_velocity)
  {
    const Discretization &mesh = system.mesh;
    system.update_velocities(state, time, mesh.all_cells);

    const std::size_t   n = mesh.n_local_cells;
    CellDrift           mean;
    std::vector<double> values(n);
    const auto add_share = [&](const std::size_t k, std::vector<double> &sum) {
      for (std::size_t i = 0; i < n; ++i)
        sum[i] +=
          values[i] * (total[i] > 0 ? state[k].local_element(i) / total[i] :
                                      1. / system.n_species);
    };
    for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
      {
        mean.field.emplace_back(n);
        mean.velocity.emplace_back(n);
        for (std::size_t k = 0; k < system.n_species; ++k)
          {
            system.velocities[k].fields[0].values().cell_means(axis,
                                                               values.data());
            add_share(k, mean.field[axis]);
            get_velocity(k, axis, values.data());
            add_share(k, mean.velocity[axis]);
          }
      }
    return mean;
  }
} // namespace coalesce

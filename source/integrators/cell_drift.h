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

    std::vector<double> field(mesh.n_local_cells);
    std::vector<double> velocity(field);
    CellDrift mean = {{mesh.dimension, field}, {mesh.dimension, field}};
    for (std::size_t k = 0; k < system.n_species; ++k)
      for (unsigned int axis = 0; axis < mesh.dimension; ++axis)
        {
          system.velocities[k].fields[0].values().cell_means(axis,
                                                             field.data());
          get_velocity(k, axis, velocity.data());
          for (std::size_t i = 0; i < field.size(); ++i)
            {
              const double share = total[i] > 0 ?
                                     state[k].local_element(i) / total[i] :
                                     1. / system.n_species;
              mean.field[axis][i] += share * field[i];
              mean.velocity[axis][i] += share * velocity[i];
            }
        }
    return mean;
  }
} // namespace coalesce

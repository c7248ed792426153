#pragma once

#include "integrators/system_stepper.h"
#include "simulator/initial_state.h"

namespace coalesce
{
  /// Throw an InputError that names the parameter if @p settings combine what
  /// does not work together, or not on @p n_ranks.
  void
  refuse_unsupported(const Settings &settings, int n_ranks);

  /// The model of @p settings at time zero.
  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings                              &settings,
                    const std::shared_ptr<const Discretization> &mesh,
                    const InitialTables                         &tables = {});

  /// That of a population on a mesh, with all unknowns zero.
  std::unique_ptr<PopulationStepper>
  make_population(const Settings &settings, const Discretization &mesh);

  /// That of a single species with this @p density, after its
  /// mesh has changed. Its bounds are for the @p mass with which it began.
  std::unique_ptr<TimeStepper>
  continue_on(const std::shared_ptr<const Discretization> &mesh,
              const Settings                              &settings,
              const std::vector<double>                   &density,
              double                                       mass);
} // namespace coalesce

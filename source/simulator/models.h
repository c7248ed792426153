#pragma once

#include "integrators/system_stepper.h"
#include "simulator/initial_state.h"

namespace coalesce
{
  /// Throw an InputError that names the parameter if @p settings combine what
  /// does not work together.
  void
  refuse_unsupported(const Settings &settings);

  /// The model of @p settings at time zero.
  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings       &settings,
                    const Discretization &mesh,
                    const InitialTables  &tables = {});

  /// For the macroscopic or the kinetic model.
  Methods
  methods_of(const Settings &settings);

  /// Whether the model has steps of high order or implicit ones.
  bool
  has_preferred_method(const Settings &settings);



  /// Throw an InputError if the run would need more than a rank's share of the
  /// memory. Its files count only if it @p writes_output. Collective.
  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 bool                  writes_output);
} // namespace coalesce

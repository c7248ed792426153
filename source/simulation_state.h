#pragma once

#include <coalesce/simulation.h>

#include "base/plugin_guard.h"
#include "output/monitor.h"
#include "solver/solver.h"

#include <optional>

namespace coalesce
{
  template <int dim>
  struct Simulation<dim>::State
  {
    Settings            settings;
    std::vector<double> output_times;

    /// The bytes of `Initial density/File`.
    std::string initial_table;

    std::optional<Partition<dim>> partition;
    std::unique_ptr<Solver<dim>>  solver;
    std::optional<Monitor<dim>>   monitor;

    double        time = 0;
    std::uint64_t step = 0;

    /// What rounding has taken from the sum of the steps.
    double time_lost = 0;

    /// Whether the observers have seen the state before the first step.
    bool        is_observed = false;
    PluginGuard guard;

    double wall_time = 0;
  };
} // namespace coalesce

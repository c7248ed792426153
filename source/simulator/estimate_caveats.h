#pragma once

#include "simulator/simulator.h"

// Richardson extrapolation sees only the errors that grow from a run to the
// next coarser one. These functions look for errors that do not. They take
// those two runs, and are collective.
namespace coalesce
{
  /// What has been estimated at the present time. Unknown errors are NaN.
  struct EstimatedErrors
  {
    double l1;
    double w1;

    /// The factor by which the error is taken to grow on the coarser run.
    double gain;

    /// Whether the differences fall much faster than the scheme's order.
    bool falls_too_fast;
  };

  /// The reasons, at time zero, why the estimate may be far too small.
  std::vector<std::string>
  initial_caveats(const Simulator &fine, const Simulator &coarse);

  /// The same at the end of a run.
  std::vector<std::string>
  final_caveats(const Simulator       &fine,
                const Simulator       &coarse,
                const EstimatedErrors &errors);

  /// A line on the errors that are never estimated; empty if the @p settings
  /// have none of them. Not collective.
  std::string
  omitted_errors(const Settings &settings);
} // namespace coalesce

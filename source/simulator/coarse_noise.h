#pragma once

#include "simulator/simulator.h"

namespace coalesce
{
  /// Restart the @p coarse_runs, which are at time zero, with the noise that
  /// the @p main_run had then. Species without noise keep their own initial
  /// data. Collective.
  void
  share_noise(const Simulator                               &main_run,
              const std::vector<std::unique_ptr<Simulator>> &coarse_runs);
} // namespace coalesce

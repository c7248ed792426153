#pragma once

#include "postprocess/find_aggregates.h"

namespace coalesce
{
  /// The aggregates of a density on any mesh, resolved ones too, in the order
  /// of x. Collective.
  std::vector<Aggregate>
  find_peaks(const Discretization &mesh,
             const CellGraph      &graph,
             const double         *density,
             double                total_mass);
} // namespace coalesce

#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// The L1 distance of two densities, as averages over the cells of the
  /// coarser mesh. The meshes are two boxes, or two refinements of one
  /// geometry. Collective.
  double
  coarsened_distance(Discretization &fine_mesh,
                     const double   *fine,
                     Discretization &coarse_mesh,
                     const double   *coarse);
} // namespace coalesce

#pragma once

#include <coalesce/base/measure.h>
#include <coalesce/postprocessor.h>

#include "discretization/discretization.h"

namespace coalesce
{
  /// The distribution of the mass along each axis. A cell's mass is spread
  /// evenly over its extent. Collective; every rank gets all.
  std::vector<Measure>
  marginals_of(const Snapshot &snapshot, const Discretization &mesh);

  /// The largest W1 and W2 over the axes. Mass that one lacks is put at the
  /// upper end of both, so that W1 is the area between the cumulative masses.
  std::pair<double, double>
  marginal_distances(const std::vector<Measure> &first,
                     const std::vector<Measure> &second);

  /// The W1 distance of a smooth density on a @p fine line from its limit, if
  /// its error grows by the factor @p gain on the @p coarse one. Being constant
  /// in each cell is an error too, which may cancel the scheme's.
  double
  extrapolated_distance(const Measure &fine,
                        const Axis    &fine_line,
                        const Measure &coarse,
                        const Axis    &coarse_line,
                        double         gain);

  /// The L1 distance of two densities, as averages over the cells of the
  /// coarser mesh. The meshes are two boxes, or two refinements of one
  /// geometry. Collective.
  double
  coarsened_distance(Discretization &fine_mesh,
                     const double   *fine,
                     Discretization &coarse_mesh,
                     const double   *coarse);

  /// Call @p visit with each fine and coarse cell of two such meshes that
  /// overlap, and with the volume that they share. Every rank visits the cells
  /// of all. Collective.
  void
  for_each_overlap(
    Discretization                                              &fine_mesh,
    Discretization                                              &coarse_mesh,
    const std::function<void(std::size_t, std::size_t, double)> &visit);
} // namespace coalesce

#pragma once

#include <coalesce/base/solution.h>

#include "discretization/discretization.h"

#include <vector>

namespace coalesce
{
  /// A concentration of mass that stands for a Dirac mass.
  struct Aggregate
  {
    double position;
    double mass;

    /// The mass to its left. Mass keeps its order on a line, so this and the
    /// aggregate's own mass tell which part of the population it holds.
    double mass_before;

    /// A whole number, given by the AggregateTracker.
    double id = 0;
  };

  /// The peaks that hold a thousandth of the @p total_mass and are too narrow
  /// for the mesh to resolve, from left to right. The mesh is a line.
  /// Collective.
  std::vector<Aggregate>
  find_aggregates(const Discretization &mesh,
                  const double         *density,
                  double                total_mass);

  /// The clusters that hold a thousandth of the mass, and more than one of the
  /// pieces into which a density was cut. Clusters that only rounding keeps
  /// apart on the @p axis count as one.
  std::vector<Aggregate>
  find_aggregates(const Axis     &axis,
                  const Clusters &clusters,
                  double          total_mass);
} // namespace coalesce

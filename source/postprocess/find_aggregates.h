#pragma once

#include <coalesce/base/solution.h>

#include "discretization/discretization.h"

#include <vector>

namespace coalesce
{
  /// A concentration of mass: what stands for a Dirac mass, or a peak that the
  /// mesh resolves.
  struct Aggregate
  {
    /// Along x.
    double position;
    double mass;

    /// The mass to its left. Mass keeps its order in 1D, so this and the
    /// aggregate's own mass tell which part of the population it holds.
    double mass_before;

    /// A whole number, given by the AggregateTracker.
    double id = 0;

    double y           = 0;
    double z           = 0;
    bool   is_resolved = false;

    Position
    place(const unsigned int dimension) const
    {
      return {position, y, dimension, z};
    }
  };

  /// Whether two in 1D share at least half the mass of the lighter one. The
  /// @p period is the total mass on a periodic mesh, and zero otherwise.
  inline bool
  share_mass(const Aggregate &a, const Aggregate &b, const double period)
  {
    const double gap =
      a.mass_before + a.mass / 2 - (b.mass_before + b.mass / 2);
    return std::abs(period > 0 ? std::remainder(gap, period) : gap) <=
           std::max(a.mass, b.mass) / 2;
  }

  /// Such as `x = 0.5` or `(0.5, 1)`.
  inline std::string
  text_of_place(const Aggregate &aggregate, const Discretization &mesh)
  {
    std::vector<std::string> parts(mesh.dimension);
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      parts[d] = mesh.bounding_box[d].text_of(
        coordinate(aggregate.place(mesh.dimension), d));
    return mesh.dimension == 1 ? "x = " + parts[0] :
                                 "(" + join(parts, ", ") + ")";
  }

  /// What to add to @p from to reach @p to, the shortest way round a periodic
  /// @p mesh.
  inline Position
  way_between(const Position &from, Position to, const Discretization &mesh)
  {
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        double &offset = coordinate(to, d) -= coordinate(from, d);
        if (mesh.boundary == Boundary::periodic)
          offset = std::remainder(offset, mesh.bounding_box[d].length());
      }
    return to;
  }

  /// The peaks that hold a thousandth of the @p total_mass and are too narrow
  /// for the mesh to resolve, from left to right. The mesh is in 1D.
  /// Collective.
  std::vector<Aggregate>
  find_aggregates(const Discretization &mesh,
                  const double         *density,
                  double                total_mass);

  /// What find_aggregates() takes off each `mass_before`. Collective.
  double
  origin_of_masses(const Discretization &mesh, const double *density);

  /// The clusters that hold a thousandth of the mass, and more than one of the
  /// pieces into which a density was cut. Clusters that only rounding keeps
  /// apart on the @p axis count as one.
  std::vector<Aggregate>
  find_aggregates(const Axis     &axis,
                  const Clusters &clusters,
                  double          total_mass);
} // namespace coalesce

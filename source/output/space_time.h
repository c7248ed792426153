#pragma once

#include "discretization/discretization.h"
#include <coalesce/base/archive.h>

namespace coalesce
{
  /// The density of a 1D run on the (x, t) plane. To stay a picture, it is
  /// averaged to a few thousand columns and thinned to a few hundred rows.
  class SpaceTime
  {
  public:
    explicit SpaceTime(const Discretization &mesh);

    /// Collective.
    void
    add(double time, const double *density);

    /// On the root.
    std::string
    vtu() const;

    void
    serialize(Archive &archive);

  private:
    std::vector<double>
    own_part_of_row(const double *density) const;

    const Discretization &mesh;

    /// The mesh, or equal cells in its place.
    Axis        line;
    std::size_t cells_per_column;
    std::size_t n_columns;

    std::size_t n_offered = 0;
    std::size_t stride    = 1;

    /// Every stride-th snapshot, and always the latest.
    std::vector<double> times;
    std::vector<double> rows;
  };
} // namespace coalesce

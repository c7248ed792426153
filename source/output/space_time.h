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

    /// Whether a row at this @p time would be kept.
    bool
    is_due(const double time) const
    {
      return times.empty() ||
             time >= times[times.size() - (is_last_spare ? 2 : 1)] + spacing;
    }

    /// A row that is not due lasts until the next. Collective.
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

    void
    thin_rows();

    const Discretization &mesh;

    /// The mesh, or equal cells in its place.
    Axis        line;
    std::size_t cells_per_column;
    std::size_t n_columns;

    /// The least time between rows. It doubles whenever there are too many, and
    /// so does not depend on the end time.
    double spacing       = 0;
    bool   is_last_spare = false;

    std::vector<double> times;
    std::vector<double> rows;
  };
} // namespace coalesce

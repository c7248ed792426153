#pragma once

#include "output/files.h"

#include <array>
#include <string>
#include <utility>
#include <vector>

// VTK's XML files. DataOutBase of deal.II 9.4 is of no use for them: it gives
// each cell points of its own, and has neither cell data nor double precision.
namespace coalesce
{
  /// A scalar or a vector. Each component has one value for each cell, or one
  /// for each point.
  struct VtuArray
  {
    std::string                 name;
    std::vector<const double *> components;
  };

  /// Cells of any shape that share their points.
  struct VtuGrid
  {
    using Coordinates = std::array<double, 3>;

    unsigned int             dimension = 1;
    std::vector<Coordinates> points;

    /// Cell c has the points `vertices[k]` for `starts[c] <= k < starts[c+1]`,
    /// in deal.II's order.
    std::vector<unsigned int> vertices;
    std::vector<std::size_t>  starts = {0};

    std::size_t
    n_cells() const
    {
      return starts.size() - 1;
    }
  };

  void
  write_vtu_file(const Path                  &path,
                 const VtuGrid               &grid,
                 const std::vector<VtuArray> &cell_data,
                 const std::vector<VtuArray> &point_data,
                 double                       time);

  /// The PVTU file that joins the ranks' @p pieces, which have the @p arrays
  /// both as cell data and as point data.
  std::string
  pvtu_text(const std::vector<VtuArray>    &arrays,
            const std::vector<std::string> &pieces);

  /// The PVD file that lists files with their times.
  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames);
} // namespace coalesce

#pragma once

#include <coalesce/base/position.h>

#include <functional>
#include <string>
#include <vector>

// VTU files with Float64 arrays, which deal.II cannot write.
namespace coalesce
{
  /// A scalar or a vector, with one value for each cell in each component.
  struct VtuArray
  {
    std::string                 name;
    std::vector<const double *> components;
  };

  /// Cells of any shape, each with vertices of its own in deal.II's order.
  struct VtuCells
  {
    unsigned int                                       dimension;
    std::size_t                                        count;
    std::function<unsigned int(std::size_t)>           n_vertices;
    std::function<Position(std::size_t, unsigned int)> vertex;
  };

  /// The arrays are point data, as in deal.II's files.
  std::string
  double_precision_vtu(const VtuCells              &cells,
                       const std::vector<VtuArray> &arrays,
                       double                       time);

  std::string
  double_precision_pvtu(const std::vector<VtuArray>    &arrays,
                        const std::vector<std::string> &pieces);
} // namespace coalesce

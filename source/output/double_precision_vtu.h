#pragma once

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

  /// Lines or quadrilaterals, each with vertices of its own in deal.II's order.
  struct VtuCells
  {
    unsigned int dimension;
    /// Three for each vertex.
    std::vector<double> coordinates;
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

#pragma once

#include "base/axis.h"

#include <functional>
#include <vector>

namespace coalesce
{
  /// A stack of thin cells along an axis, and a non-negative function on it.
  /// The mean over a cross-section costs many values, so it is interpolated
  /// along the axis wherever it is smooth.
  struct ThinCells
  {
    /// The mean over each of this rank's cells. It does not depend on which
    /// cells those are.
    std::vector<double>
    means() const;

    Axis axis;

    /// The most cells that one interpolant may span.
    std::size_t largest_group;

    /// The relative accuracy of section_mean().
    double tolerance;

    /// The mean over the cross-section at a coordinate.
    std::function<double(double)> section_mean;

    /// The function at a coordinate on the line with an index. The lines run
    /// along the axis, and any first few cover the cross-section evenly.
    std::function<double(std::size_t, double)> on_line;

    /// The mean over the cell with an index, by quadrature.
    std::function<double(std::size_t)> cell_mean;
  };
} // namespace coalesce

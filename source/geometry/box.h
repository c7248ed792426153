#pragma once

#include <coalesce/model/sections.h>

#include "base/axis.h"

namespace coalesce
{
  /// Whether @p mesh is a box of equal cells, and stays so.
  inline bool
  is_uniform_box(const Sections::Mesh &mesh)
  {
    return !mesh.geometry && mesh.adaptivity.levels == 0;
  }

  /// The entry for @p axis of a list with one for all axes or one for each.
  /// Throws an InputError for @p parameter if it is neither.
  double
  value_for_axis(unsigned int               axis,
                 unsigned int               dimension,
                 const std::vector<double> &values,
                 const std::string         &parameter);

  /// The axes of the box, after its refinements. Throws an InputError if there
  /// can be no such box.
  std::vector<Axis>
  box_axes(const Sections::Mesh &mesh, unsigned int dimension);
} // namespace coalesce

#pragma once

#include <deal.II/grid/tria.h>

#include <optional>
#include <string>

namespace coalesce
{
  /// A message with the place and the remedy if coarse cells of the
  /// @p triangulation overlap, or touch along a face without sharing it.
  template <int dim>
  std::optional<std::string>
  find_seam(const dealii::Triangulation<dim> &triangulation);
} // namespace coalesce

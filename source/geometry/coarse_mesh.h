#pragma once

#include <coalesce/model/sections.h>

#include <deal.II/grid/tria.h>

namespace coalesce
{
  /// Fill the empty @p triangulation with the geometry of @p settings, before
  /// its refinements. Returns the warnings about it, and throws an InputError
  /// if it cannot be used.
  template <int dim>
  std::vector<std::string>
  make_coarse_mesh(const Sections::Mesh       &settings,
                   dealii::Triangulation<dim> &triangulation);
} // namespace coalesce

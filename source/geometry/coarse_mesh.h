#pragma once

#include <coalesce/model/sections.h>

#include <deal.II/grid/tria.h>

namespace coalesce
{
  /// Fill the empty @p triangulation with the geometry of @p settings, before
  /// its refinements. Throws an InputError if that fails.
  template <int dim>
  void
  make_coarse_mesh(const Sections::Mesh       &settings,
                   dealii::Triangulation<dim> &triangulation);
} // namespace coalesce

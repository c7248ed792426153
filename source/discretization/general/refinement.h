#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// AdaptiveMesh::wanted_changes() for cells of these @p levels. Collective.
  template <int dim>
  std::optional<std::vector<int>>
  choose_changes(const Stencil<dim>                &stencil,
                 const std::vector<double>         &levels,
                 const Sections::Mesh              &settings,
                 const std::vector<const double *> &densities,
                 bool                               is_eager);
} // namespace coalesce

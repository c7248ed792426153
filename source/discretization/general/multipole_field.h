#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// The field of a kernel, with each cell's mass at its centroid. Every rank
  /// gets all centroids and masses. Collective.
  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_multipole_field(const Discretization &mesh,
                       const Stencil<dim>   &stencil,
                       const Potential      &potential);
} // namespace coalesce

#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// The field of an elliptic equation by finite volumes, or that of a kernel
  /// by multipoles. Collective.
  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_stencil_interaction(const Discretization &mesh,
                           const Stencil<dim>   &stencil,
                           const Potential      &potential);
} // namespace coalesce

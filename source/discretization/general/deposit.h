#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// Add Dirac masses to the cell averages @p density. Each is shared among the
  /// cells around it, so that its position is kept unless it lies between them
  /// and a wall. Throws an InputError for @p parameter if one is outside the
  /// mesh. Collective.
  template <int dim>
  void
  deposit(const Stencil<dim>           &stencil,
          const std::vector<DiracMass> &diracs,
          const std::string            &parameter,
          double                       *density);
} // namespace coalesce

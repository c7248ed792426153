#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// Set @p rates, one for each side of the @p cell, at which its mass jumps to
  /// the neighbour there. They are not negative, and the sum of rate
  /// (x_neighbor - x_cell) is the @p velocity: so the mass moves with exactly
  /// that, whatever the cells' shapes. Of all such rates, these spread it
  /// least. At a wall only the part of the velocity along the wall is met.
  template <int dim>
  void
  find_jump_rates(const Stencil<dim>           &stencil,
                  std::size_t                   cell,
                  const dealii::Tensor<1, dim> &velocity,
                  double                       *rates);
} // namespace coalesce

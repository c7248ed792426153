#pragma once

#include "base/axis.h"

#include <deal.II/base/point.h>

// Between our positions and deal.II's points.
namespace coalesce
{
  template <int dim>
  dealii::Point<dim>
  to_point(const Position &position)
  {
    dealii::Point<dim> point;
    for (int d = 0; d < dim; ++d)
      point[d] = coordinate(position, d);
    return point;
  }

  template <int dim>
  Position
  to_position(const dealii::Tensor<1, dim> &point)
  {
    Position position = {0, 0, dim};
    for (int d = 0; d < dim; ++d)
      coordinate(position, d) = point[d];
    return position;
  }
} // namespace coalesce

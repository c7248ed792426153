#pragma once

#include "base/axis.h"

#include <functional>
#include <string>
#include <vector>

namespace coalesce
{
  /// Add the averages of @p density over this rank's cells of @p axes, which
  /// lie in the @p domain, to @p averages. The quadrature is adaptive and
  /// starts from panels that do not grow with the cells, so jumps and narrow
  /// bumps keep their mass on a coarse mesh. Throws an InputError for @p
  /// parameter if the density is negative or not integrable.
  template <int dim>
  void
  add_cell_averages(const std::function<double(const Position &)> &density,
                    const Axes<dim>                               &domain,
                    const Axes<dim>                               &axes,
                    const std::string                             &parameter,
                    double                                        *averages);

  /// Add the averages over cells of any shape in the same way. Each has as many
  /// of the @p vertices as a line, a triangle, a quadrilateral, a tetrahedron
  /// or a hexahedron, in deal.II's order.
  template <int dim>
  void
  add_cell_averages(
    const std::function<double(const Position &)>           &density,
    const Axes<dim>                                         &domain,
    std::size_t                                              n_cells,
    const std::function<std::vector<Position>(std::size_t)> &vertices,
    const std::string                                       &parameter,
    double                                                  *averages);

  /// "x = 1" or "(x, y) = (1, 2)", for messages.
  std::string
  place_text(const Position &position);
} // namespace coalesce

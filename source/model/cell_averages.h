#pragma once

#include "base/axis.h"

#include <functional>
#include <string>
#include <vector>

namespace coalesce
{
  /// The vertices of the cell with an index: as many as a line, a triangle, a
  /// quadrilateral, a tetrahedron or a hexahedron has, in deal.II's order.
  using CellVertices = std::function<std::vector<Position>(std::size_t)>;

  /// Averages a user's density over cells. The quadrature is adaptive and
  /// starts from panels that do not grow with the cells, so jumps and narrow
  /// bumps keep their mass on a coarse mesh.
  template <int dim>
  class DensityQuadrature
  {
  public:
    /// All cells lie in the @p domain. The members throw an InputError for @p
    /// parameter if the @p function is negative or not integrable.
    DensityQuadrature(std::function<double(const Position &)> function,
                      const Axes<dim>                        &domain,
                      std::string                             parameter);

    /// Add the averages over this rank's cells of @p axes to @p averages.
    void
    add_cell_averages(const Axes<dim> &axes, double *averages) const;

    /// The same for cells of any shape.
    void
    add_cell_averages(std::size_t         n_cells,
                      const CellVertices &vertices,
                      double             *averages) const;

  private:
    /// The density, with errors for the values that it must not have.
    double
    checked_value(const Position &position) const;

    /// The panels into which a @p width along the axis @p d is cut at first.
    std::size_t
    panels_for(double width, int d) const;

    /// The mean over the @p cell of the @p axes.
    double
    cell_mean(const Axes<dim>                  &axes,
              const std::array<std::size_t, 3> &cell) const;

    /// The means over this rank's cells along the axis @p thin, through that @p
    /// cell.
    std::vector<double>
    stack_means(const Axes<dim>                  &axes,
                const std::array<std::size_t, 3> &cell,
                int                               thin) const;

    /// Throw unless a @p mean over a @p width along the axis @p d, of which a
    /// mass is @p unresolved, can be trusted.
    void
    require_integrable(int    d,
                       double width,
                       double mean,
                       double unresolved,
                       double place) const;

    std::function<double(const Position &)> density;
    Axes<dim>                               domain;
    std::string                             parameter;

    /// The mean of |density|, from samples that are the same on every rank.
    double scale = 0;
  };

  /// "x = 1" or "(x, y) = (1, 2)", for messages.
  std::string
  place_text(const Position &position);
} // namespace coalesce

#include "output/linear_fits.h"

#include "base/points.h"
#include "postprocess/find_aggregates.h"

#include <algorithm>

namespace coalesce
{
  namespace
  {
    /// Added to the diagonal of the normal equations, whose entries are of
    /// order one. It makes the gradient zero in a direction without neighbours.
    /// Its square must stay well above round-off, for the determinant.
    constexpr double fit_regularization = 1e-6;
  } // namespace

  // The gradient g minimizes the sum of (g.d - jump)^2/|d|^2 over the faces.
  LinearFits::LinearFits(const Discretization &mesh, CellGraph cell_graph)
    : n_cells(mesh.n_local_cells)
    , graph(std::move(cell_graph))
    , inverses(n_cells)
  {
    std::vector<Position> centers(graph.n_cells_and_ghosts,
                                  Position{0, 0, mesh.dimension});
    std::vector<double>   along(centers.size());
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          along[cell] = coordinate(mesh.cell_center(cell), d);
        graph.fetch_ghosts(along.data());
        for (std::size_t cell = 0; cell < centers.size(); ++cell)
          coordinate(centers[cell], d) = along[cell];
      }

    reciprocals.reserve(graph.edges.size());
    for (const std::array<unsigned int, 2> &edge : graph.edges)
      {
        const dealii::Tensor<1, 3> way =
          to_point<3>(way_between(centers[edge[0]], centers[edge[1]], mesh));
        // On a periodic mesh, a cell can be its own neighbour.
        const double square = way.norm_square();
        reciprocals.push_back(square > 0 ? way / square : way);
        for (const unsigned int cell : edge)
          if (cell < n_cells)
            inverses[cell] += dealii::outer_product(way, reciprocals.back());
      }

    for (dealii::Tensor<2, 3> &matrix : inverses)
      {
        for (unsigned int d = 0; d < 3; ++d)
          matrix[d][d] += fit_regularization;
        matrix = dealii::invert(matrix);
      }
  }

  std::vector<LinearFits::Fit>
  LinearFits::of(const double *const cell_values) const
  {
    std::vector<double> values(graph.n_cells_and_ghosts);
    std::copy_n(cell_values, n_cells, values.begin());
    graph.fetch_ghosts(values.data());

    std::vector<Fit> fits(n_cells);
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      fits[cell].lowest = fits[cell].highest = values[cell];

    for (std::size_t e = 0; e < graph.edges.size(); ++e)
      {
        const double first  = values[graph.edges[e][0]];
        const double second = values[graph.edges[e][1]];
        for (const unsigned int cell : graph.edges[e])
          if (cell < n_cells)
            {
              Fit &fit = fits[cell];
              fit.gradient += (second - first) * reciprocals[e];
              fit.lowest  = std::min({fit.lowest, first, second});
              fit.highest = std::max({fit.highest, first, second});
            }
      }

    for (std::size_t cell = 0; cell < n_cells; ++cell)
      fits[cell].gradient = inverses[cell] * fits[cell].gradient;
    return fits;
  }
} // namespace coalesce

#pragma once

#include "discretization/discretization.h"

#include <deal.II/base/tensor.h>

namespace coalesce
{
  /// Least-squares fits of a linear function to the value of each cell and
  /// those of its face neighbours.
  class LinearFits
  {
  public:
    struct Fit
    {
      dealii::Tensor<1, 3> gradient;

      /// The range of the values that were fitted.
      double lowest  = 0;
      double highest = 0;
    };

    /// The @p mesh, whose graph is @p cell_graph, must outlive this object.
    /// Collective.
    LinearFits(const Discretization &mesh, CellGraph cell_graph);

    /// One for each of this rank's cells. Collective.
    std::vector<Fit>
    of(const double *cell_values) const;

  private:
    std::size_t n_cells;
    CellGraph   graph;

    /// For each edge of the graph, d/|d|^2, where d leads from the centre of
    /// its first cell to that of its second.
    std::vector<dealii::Tensor<1, 3>> reciprocals;

    /// For each cell, the inverse matrix of its normal equations.
    std::vector<dealii::Tensor<2, 3>> inverses;
  };
} // namespace coalesce

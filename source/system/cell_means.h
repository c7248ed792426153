#pragma once

#include "base/formula_graph.h"
#include "discretization/triangulated.h"

// The means of a formula over the cells, for sources that are too narrow for
// their values at the centroids. Its variables are the term_variables().
namespace coalesce
{
  struct CellMeans
  {
    std::vector<double> means;

    /// Whether the values at the centroids would not do, on any rank.
    bool is_narrow = false;

    /// Whether most of it is in a cell or two, so that its place is not kept.
    bool is_point = false;
  };

  /// For a @p formula in the place alone. Where it has no finite mean, its
  /// value at the centroid stands in. Collective.
  CellMeans
  find_cell_means(const FormulaGraph   &formula,
                  const Discretization &mesh,
                  std::size_t           n_variables);

  /// Whether a @p formula is twice as large within some cell as at its
  /// vertices, or at a vertex as half a cell away, and that is not small beside
  /// its values elsewhere. The @p unknowns are held in each cell. Collective.
  bool
  has_peak_within_a_cell(const FormulaGraph                   &formula,
                         const Discretization                 &mesh,
                         const std::vector<DistributedVector> &unknowns,
                         double                                time);
} // namespace coalesce

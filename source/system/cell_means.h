#pragma once

#include "base/formula_graph.h"
#include "discretization/triangulated.h"

// The means of a formula over the cells, for sources that are too narrow for
// their values at the centroids. Its variables are the term_variables().
namespace coalesce
{
  /// Two nodes of a formula. The first depends on the place alone.
  struct SeparatedTerm
  {
    std::size_t in_place;
    std::size_t rest;
  };

  /// Write a @p formula as a sum of products in_place rest, and add their nodes
  /// to it. A rest depends on the place only where no such form exists, as for
  /// exp(-(x - t)^2).
  std::vector<SeparatedTerm>
  separate_place(FormulaGraph &formula);

  struct CellMeans
  {
    std::vector<double> means;
    std::vector<double> at_centroids;

    /// Whether the two differ much, on any rank.
    bool is_narrow = false;
  };

  /// For a @p formula at a @p time, with each cell's values of the @p unknowns.
  /// Where it has no finite mean, its value at the centroid stands in.
  /// Collective.
  CellMeans
  find_cell_means(const FormulaGraph                   &formula,
                  const Discretization                 &mesh,
                  std::size_t                           n_variables,
                  const std::vector<DistributedVector> &unknowns = {},
                  double                                time     = 0);
} // namespace coalesce

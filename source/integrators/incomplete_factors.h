#pragma once

#include "system/linearization.h"

namespace coalesce
{
  /// Modified incomplete LU factors of 1 - weight J, for a diagonal block J of
  /// a Linearization on equal cells. Each rank factors its own cells, and in 1D
  /// that is exact. Entries that would spoil the M-matrix are left out.
  class IncompleteFactors
  {
  public:
    /// The edges of a graph, sorted by their earlier cell.
    struct Pattern
    {
      Pattern(const CellGraph &graph, std::size_t n_cells);

      /// The entries of the cell i are those from starts[i] to starts[i + 1].
      std::vector<unsigned int> starts;
      std::vector<unsigned int> later_cells;

      /// For each edge between two of this rank's cells, its entry.
      std::vector<unsigned int> entries;
    };

    /// Both must outlive this object.
    IncompleteFactors(const CellGraph &graph, const Pattern &pattern)
      : graph(graph)
      , pattern(pattern)
    {}

    /// The @p damping is minus weight times the block's diagonal, where that is
    /// positive.
    void
    factor(const Linearization::Block &block,
           double                      weight_per_volume,
           const AlignedArray         &damping);

    /// Replace a right-hand side by the approximate solution.
    void
    solve(double *values) const;

  private:
    const CellGraph &graph;
    const Pattern   &pattern;

    /// For each entry, the multiples of their contents that the earlier and the
    /// later cell send to each other, over the pivot of the earlier.
    std::vector<double> forward;
    std::vector<double> backward;

    std::vector<double> inverse_pivots;
  };
} // namespace coalesce

#pragma once

#include "system/linearization.h"
#include <numeric>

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
      Pattern(const CellGraph &graph, const std::size_t n_cells)
        : starts(n_cells + 1)
        , entries(graph.edges.size())
      {
        const auto is_local = [&](const std::array<unsigned int, 2> &edge) {
          return std::max(edge[0], edge[1]) < n_cells && edge[0] != edge[1];
        };
        for (const auto &edge : graph.edges)
          if (is_local(edge))
            ++starts[std::min(edge[0], edge[1]) + 1];
        std::partial_sum(starts.begin(), starts.end(), starts.begin());

        later_cells.resize(starts.back());
        std::vector<unsigned int> ends = starts;
        for (std::size_t e = 0; e < entries.size(); ++e)
          if (const auto &edge = graph.edges[e]; is_local(edge))
            {
              entries[e]              = ends[std::min(edge[0], edge[1])]++;
              later_cells[entries[e]] = std::max(edge[0], edge[1]);
            }
      }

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
           const double                weight_per_volume,
           const AlignedArray         &damping)
    {
      // The share of the dropped fill-in that is not moved to the diagonal.
      // Moving all of it would keep the mass exactly, but amplify short waves.
      constexpr double relaxation = 0.03;

      // A pivot is first kept as its excess over what goes to later cells,
      // which has no cancellation however long the step is.
      const std::size_t    n      = damping.size();
      std::vector<double> &excess = inverse_pivots;
      excess.resize(n);
      for (std::size_t i = 0; i < n; ++i)
        excess[i] = 1 + damping[i];
      forward.resize(pattern.later_cells.size());
      backward.resize(forward.size());
      for (std::size_t e = 0; e < graph.edges.size(); ++e)
        {
          const auto [inner, outer] = graph.edges[e];
          const double from_inner =
            weight_per_volume * std::max(block.by_inner[e], 0.);
          const double from_outer =
            weight_per_volume * std::max(-block.by_outer[e], 0.);
          if (std::max(inner, outer) >= n)
            excess[std::min(inner, outer)] +=
              inner < outer ? from_inner : from_outer;
          else if (inner != outer)
            {
              forward[pattern.entries[e]] =
                inner < outer ? from_inner : from_outer;
              backward[pattern.entries[e]] =
                inner < outer ? from_outer : from_inner;
            }
        }

      for (std::size_t i = 0; i < n; ++i)
        {
          const unsigned int first      = pattern.starts[i];
          const unsigned int end        = pattern.starts[i + 1];
          const double       own_excess = excess[i];
          const double       onward =
            std::accumulate(forward.begin() + first, forward.begin() + end, 0.);
          const double inverse_pivot = 1 / (own_excess + onward);
          for (unsigned int k = first; k < end; ++k)
            {
              excess[pattern.later_cells[k]] +=
                backward[k] * inverse_pivot *
                (own_excess + relaxation * (onward - forward[k]));
              forward[k] *= inverse_pivot;
              backward[k] *= inverse_pivot;
            }
          inverse_pivots[i] = inverse_pivot;
        }
    }

    /// Replace a right-hand side by the approximate solution.
    void
    solve(double *const values) const
    {
      const std::size_t         n      = inverse_pivots.size();
      const unsigned int *const starts = pattern.starts.data();
      const unsigned int *const later  = pattern.later_cells.data();
      for (std::size_t i = 0; i < n; ++i)
        {
          const double value = values[i];
          for (unsigned int k = starts[i]; k < starts[i + 1]; ++k)
            values[later[k]] += forward[k] * value;
        }
      for (std::size_t i = n; i-- > 0;)
        {
          double sum = values[i] * inverse_pivots[i];
          for (unsigned int k = starts[i + 1]; k-- > starts[i];)
            sum += backward[k] * values[later[k]];
          values[i] = sum;
        }
    }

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

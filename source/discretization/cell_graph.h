#pragma once

#include <array>
#include <functional>
#include <vector>

namespace coalesce
{
  class FaceVector;

  /// Which cells share a face. This rank's cells come first, and then copies of
  /// their neighbours on other ranks.
  struct CellGraph
  {
    /// The faces of the edges before `end`, and after those of the last run.
    struct Run
    {
      std::size_t end;
      double      area;

      /// The area over the distance between the two centers, along the normal.
      double conductance;
    };

    /// One of the `edges`, with the measures of its Run.
    struct Edge
    {
      std::size_t  index;
      unsigned int inner;
      unsigned int outer;
      double       area;
      double       conductance;
    };

    /// Call @p visit with each Edge.
    template <typename Visit>
    void
    for_each_edge(const Visit &visit) const
    {
      std::size_t e = 0;
      for (const Run run : runs)
        for (; e < run.end; ++e)
          visit(Edge{e, edges[e][0], edges[e][1], run.area, run.conductance});
    }

    std::vector<std::array<unsigned int, 2>> edges;
    std::size_t                              n_cells_and_ghosts = 0;

    /// Complete an array that has the values of this rank's cells. Collective.
    std::function<void(double *)> fetch_ghosts;

    /// For each edge, get the component of a field from its inner cell to its
    /// outer.
    std::function<void(const FaceVector &, double *)> get_components = {};

    std::vector<Run> runs = {};
  };
} // namespace coalesce

#pragma once

#include <array>
#include <functional>
#include <vector>

namespace coalesce
{
  /// Which cells share a face. This rank's cells come first, and then copies of
  /// their neighbours on other ranks.
  struct CellGraph
  {
    std::vector<std::array<unsigned int, 2>> edges;
    std::size_t                              n_cells_and_ghosts = 0;

    /// Complete an array that has the values of this rank's cells. Collective.
    std::function<void(double *)> fetch_ghosts;
  };
} // namespace coalesce

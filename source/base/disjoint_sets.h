#pragma once

#include <vector>

namespace coalesce
{
  /// The root of a @p member in a forest in which each root is its own parent.
  /// The way there is halved for the next time.
  template <typename Index>
  Index
  root_of(std::vector<Index> &parents, std::size_t member)
  {
    while (parents[member] != member)
      member = parents[member] = parents[parents[member]];
    return static_cast<Index>(member);
  }
} // namespace coalesce

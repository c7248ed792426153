#pragma once

#include <cstddef>

namespace coalesce
{
  /// A range of indices, such as some of this rank's cells.
  struct Interval
  {
    std::size_t begin;
    std::size_t end;

    std::size_t
    size() const
    {
      return end - begin;
    }
  };
} // namespace coalesce

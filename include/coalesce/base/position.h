#pragma once

#include <cmath>

namespace coalesce
{
  /// A point of the line, the plane or space. It carries its dimension, so that
  /// one plugin serves all.
  struct Position
  {
    double       x         = 0; ///< The first coordinate.
    double       y         = 0; ///< The second coordinate; zero on the line.
    unsigned int dimension = 1; ///< 1, 2 or 3.
    double       z         = 0; ///< The third coordinate; zero unless in space.

    /// The distance from the origin.
    double
    norm() const
    {
      return dimension == 1 ? std::abs(x) : std::sqrt(x * x + y * y + z * z);
    }
  };
} // namespace coalesce

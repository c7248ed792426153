#pragma once

#include <vector>

namespace coalesce
{
  /// Equally spaced velocities on [-V, V] with trapezoid weights that add up
  /// to one. Node k is the mirror image of node size() - 1 - k; a velocity of
  /// zero is kept as two halves, so that all nodes come in such pairs.
  struct VelocityNodes
  {
    VelocityNodes(unsigned int count, double maximum_speed);

    std::size_t
    size() const
    {
      return velocities.size();
    }

    /// The nodes from `first` to `last`, inclusive, that stand for one
    /// velocity.
    struct Span
    {
      std::size_t first;
      std::size_t last;
    };

    /// Those of the velocity with this @p index, below `count`.
    Span
    nodes_of(unsigned int index) const;

    /// The length of the range of velocities for which that one stands.
    double
    width_of(unsigned int index) const;

    /// The number of different velocities.
    unsigned int        count;
    double              maximum_speed;
    std::vector<double> velocities;
    std::vector<double> weights;
    /// The nodes' own mean of v^2.
    double mean_square = 0;
  };
} // namespace coalesce

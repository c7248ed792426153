#pragma once

#include <coalesce/base/position.h>

#include <vector>

namespace coalesce
{
  /// The velocities of the kinetic model, with weights that add up to one.
  ///
  /// On the line they are equally spaced on [-V, V], with trapezoid weights.
  /// Node k is the mirror image of node size() - 1 - k; a velocity of zero is
  /// kept as two halves, so that all nodes come in such pairs.
  ///
  /// In the plane they have the speed V and the angles 2 pi k/count. Those that
  /// are mirror images in an axis are so to the last bit.
  struct VelocityNodes
  {
    /// Throws an InputError in space, or for too few directions.
    VelocityNodes(unsigned int dimension,
                  unsigned int count,
                  double       maximum_speed);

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

    /// The range of velocities, or of angles, for which that one stands.
    double
    width_of(unsigned int index) const;

    /// The largest mean velocity for which the linear response is not negative.
    double
    largest_mean_velocity() const
    {
      return mean_square / maximum_speed;
    }

    unsigned int dimension;

    /// The number of different velocities.
    unsigned int count;
    double       maximum_speed;

    std::vector<Position> velocities;
    std::vector<double>   weights;

    /// The nodes' own mean of the square of one component.
    double mean_square = 0;
  };

  /// A @p share of the mass that hits a wall with one velocity node, and the
  /// node with which it comes back.
  struct Bounce
  {
    unsigned int from;
    unsigned int to;
    double       share;
  };

  /// How a wall with the outward @p normal reflects. Where the mirror images of
  /// the nodes are nodes, it is a mirror. Otherwise the fluxes that arrive and
  /// leave in an isotropic state are matched in the order of their velocities
  /// along the wall. That keeps the mass and all isotropic states, which
  /// interpolating between directions would not.
  std::vector<Bounce>
  reflection(const VelocityNodes &nodes, const Position &normal);
} // namespace coalesce

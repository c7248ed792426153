#pragma once

#include "model/velocity_nodes.h"

namespace coalesce
{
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

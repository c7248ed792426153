#pragma once

#include <coalesce/postprocessor.h>

#include "discretization/discretization.h"

namespace coalesce
{
  /// Checks the solution now and then: are its values finite, and has mass
  /// reached the edge of free space?
  class Monitor
  {
  public:
    explicit Monitor(const Discretization &mesh)
      : mesh(mesh)
    {}

    /// Checks are one per cent of the time apart. Their number then grows only
    /// with the logarithm of the steps, and does not depend on the end time.
    bool
    is_due(const double time) const
    {
      return time >= 1.01 * last_time;
    }

    /// Throws a RunError if a value is not finite. Collective.
    void
    check(const Snapshot &snapshot, std::vector<std::string> &warnings);

    void
    serialize(Archive &archive);

  private:
    bool
    is_at_edge(const Clusters &particles) const;
    bool
    is_at_edge(const double *density) const;

    const Discretization &mesh;
    double                last_time    = 0;
    bool                  edge_reached = false;
  };
} // namespace coalesce

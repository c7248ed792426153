#pragma once

#include <coalesce/postprocessor.h>

#include "base/reductions.h"
#include "base/text.h"
#include "discretization/discretization.h"
#include "kernels/processor.h"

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
    check(const Snapshot &snapshot, std::vector<std::string> &warnings)
    {
      last_time             = snapshot.time();
      const bool is_reached = snapshot.particles() != nullptr ?
                                is_at_edge(*snapshot.particles()) :
                                is_at_edge(snapshot.density().data());
      if (is_reached && !edge_reached && mesh.boundary == Boundary::free_space)
        warnings.push_back("mass has reached the edge of the mesh at t = " +
                           rounded(snapshot.time(), 4) +
                           " and is held there; widen the mesh for free space, "
                           "or set Mesh/Boundary = walls");
      edge_reached = edge_reached || is_reached;
    }

    void
    serialize(Archive &archive)
    {
      archive.number("last look", last_time);
      archive.number("edge reached", edge_reached);
    }

  private:
    bool
    is_at_edge(const Clusters &particles) const
    {
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        if (const auto [lowest, highest] =
              kernels::extrema(particles.along(d).data(),
                               particles.masses.size());
            lowest <= mesh.bounding_box[d].lower ||
            highest >= mesh.bounding_box[d].upper)
          return true;
      return false;
    }

    bool
    is_at_edge(const double *const density) const
    {
      const kernels::FlushSubnormals flush;
      const double                   mass = mesh.integral(density);
      if (!std::isfinite(mass))
        throw RunError("the density is no longer finite");

      // Gaussian tails are everywhere; a ten-thousandth of the mean density is
      // not.
      return MPI::max(mesh.largest_at_boundary(density),
                      mesh.communicator.get()) > 1e-4 * mass / mesh.volume;
    }

    const Discretization &mesh;
    double                last_time    = 0;
    bool                  edge_reached = false;
  };
} // namespace coalesce

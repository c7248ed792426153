#include "simulator/monitor.h"

#include "base/reductions.h"
#include "base/text.h"
#include "kernels/processor.h"


namespace coalesce
{
  void
  Monitor::check(const Snapshot &snapshot, std::vector<std::string> &warnings)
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

  bool
  Monitor::is_at_edge(const Clusters &particles) const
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
  Monitor::is_at_edge(const double *const density) const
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

  void
  Monitor::serialize(Archive &archive)
  {
    archive.number("last look", last_time);
    archive.number("edge reached", edge_reached);
  }
} // namespace coalesce

#include "postprocess/aggregates.h"

#include "base/reductions.h"
#include "kernels/processor.h"
#include "kernels/scans.h"

#include <numeric>

namespace coalesce
{
  void
  Aggregates::initialize(const Snapshot &snapshot)
  {
    tracker = {};
    search(snapshot);
  }

  void
  Aggregates::after_step(const Snapshot &snapshot)
  {
    if (snapshot.time() >= 1.01 * tracker.time())
      search(snapshot);
  }

  void
  Aggregates::evaluate(const Snapshot &snapshot, Report &report)
  {
    if (snapshot.time() != tracker.time())
      search(snapshot);

    Report::Table table = {"aggregates.csv",
                           {"time", "id", "position", "mass"},
                           {},
                           mesh.dimension == 1};
    for (const Aggregate &aggregate : tracker.aggregates())
      table.rows.push_back(
        {snapshot.time(), aggregate.id, aggregate.position, aggregate.mass});
    report.tables.push_back(std::move(table));
  }

  std::string
  Aggregates::summary() const
  {
    return mesh.dimension == 1 ? tracker.summary() : "";
  }

  void
  Aggregates::search(const Snapshot &snapshot)
  {
    if (mesh.dimension > 1)
      return;

    const Axis &line = mesh.bounding_box[0];
    if (const Clusters *const particles = snapshot.particles())
      {
        const double mass = std::accumulate(particles->masses.begin(),
                                            particles->masses.end(),
                                            0.);
        tracker.update(
          snapshot.time(), find_aggregates(line, *particles, mass), line, 0);
        return;
      }

    const kernels::FlushSubnormals flush;
    const double *const            density = snapshot.density().data();
    const double                   mass =
      !mesh.is_uniform() ?
                          mesh.integral(density) :
                          MPI::sum(kernels::scan_totals(density, snapshot.n_cells(), 0).forward,
                 snapshot.communicator()) *
          line.spacing();
    tracker.update(snapshot.time(),
                   find_aggregates(mesh, density, mass),
                   line,
                   mesh.boundary == Boundary::periodic ? mass : 0);
  }
} // namespace coalesce

#include "output/monitor.h"

#include "base/text.h"
#include "kernels/arrays.h"
#include "kernels/processor.h"
#include "kernels/scans.h"

#include <cmath>
#include <numeric>

namespace coalesce
{
  template <int dim>
  double
  Monitor<dim>::largest_at_walls(const double *const density) const
  {
    const std::size_t width = partition.layer_size();
    const std::size_t n     = partition.n_local_cells();
    kernels::Extrema  range = {0, 0};
    for (int side = 0; side < 2; ++side)
      if (partition.neighbors(dim - 1).is_wall(side))
        range = kernels::extrema(density + side * (n - width), width, range);
    for (std::size_t row = 0; dim > 1 && row < n; row += width)
      range.highest =
        std::max({range.highest, density[row], density[row + width - 1]});
    return partition.communicator.max(range.highest);
  }

  template <int dim>
  void
  Monitor<dim>::note_edge(const bool                is_reached,
                          const double              time,
                          std::vector<std::string> &warnings)
  {
    if (is_reached && !edge_reached &&
        partition.boundary == Boundary::free_space)
      warnings.push_back(
        "mass has reached the edge of the mesh at t = " + rounded(time, 4) +
        " and is held there; widen the mesh for free space, or set "
        "Mesh/Boundary = walls");
    edge_reached = edge_reached || is_reached;
  }

  template <int dim>
  void
  Monitor<dim>::look(const double              time,
                     const double *const       density,
                     std::vector<std::string> &warnings)
  {
    const kernels::FlushSubnormals flush;
    last_time        = time;
    const double sum = partition.communicator.sum(
      kernels::scan_totals(density, partition.n_local_cells(), 0).forward);
    if (!std::isfinite(sum))
      throw RunError("the density is no longer finite");

    // Gaussian tails are everywhere; a ten-thousandth of the mean density is
    // not.
    note_edge(largest_at_walls(density) > 1e-4 * sum / partition.n_cells(),
              time,
              warnings);
    if constexpr (dim == 1)
      {
        const double mass = sum * partition.cell_volume();
        tracker.update(time,
                       find_aggregates(partition, density, mass),
                       partition.axes[0],
                       partition.is_periodic() ? mass : 0);
      }
  }

  template <int dim>
  void
  Monitor<dim>::look(const double              time,
                     const Clusters           &clusters,
                     std::vector<std::string> &warnings)
  {
    last_time = time;
    note_edge(clusters.positions.front() <= partition.axes[0].lower ||
                clusters.positions.back() >= partition.axes[0].upper,
              time,
              warnings);
    tracker.update(time,
                   find_aggregates(partition.axes[0],
                                   clusters,
                                   std::accumulate(clusters.masses.begin(),
                                                   clusters.masses.end(),
                                                   0.)),
                   partition.axes[0],
                   0);
  }

  template <int dim>
  void
  Monitor<dim>::serialize(Archive &archive)
  {
    archive.number("last look", last_time);
    archive.number("edge reached", edge_reached);
    tracker.serialize(archive);
  }

  template class Monitor<1>;
  template class Monitor<2>;
} // namespace coalesce

#include "operators/distribution_data.h"

#include "kernels/processor.h"

namespace coalesce
{
  DistributionData::DistributionData(const Discretization &mesh,
                                     const VelocityNodes  &nodes)
    : support(&mesh.all_cells)
    , part_vectors(nodes.size())
    , storage{nodes}
  {
    initialize_vector(mesh, density_vector);
    storage.density = density_vector.begin();
    storage.relaxation.gains.resize(nodes.size());
    storage.relaxation.bias.resize(mesh.n_local_cells);
    for (DistributedVector &part : part_vectors)
      {
        initialize_vector(mesh, part);
        storage.parts.push_back(part.begin());
      }
  }

  void
  DistributionData::require_nodes(const VelocityNodes &other) const
  {
    if (other.count != nodes().count ||
        other.maximum_speed != nodes().maximum_speed)
      throw InputError("",
                       "the operator was made for a distribution with other "
                       "velocities; make one for this");
  }

  DistributedVector &
  DistributionData::density()
  {
    if (!is_density_current)
      {
        density_vector = 0;
        for (const DistributedVector &part : part_vectors)
          density_vector += part;
        is_density_current = true;
      }
    return density_vector;
  }

  DistributedVector &
  DistributionData::part(const std::size_t node)
  {
    if (storage.relaxation.is_pending)
      relaxed_arrays();
    return part_vectors[node];
  }

  DistributionArrays &
  DistributionData::arrays()
  {
    density();
    return storage;
  }

  DistributionArrays &
  DistributionData::relaxed_arrays()
  {
    if (storage.relaxation.is_pending)
      {
        const kernels::FlushSubnormals flush;
        for (std::size_t node = 0; node < nodes().size(); ++node)
          for (const Interval &cells : support->intervals())
            storage.get_relaxed(node, cells, storage.parts[node] + cells.begin);
        storage.relaxation.is_pending = false;
      }
    return arrays();
  }

  void
  DistributionData::get_values(const unsigned int index, double *const values)
  {
    const auto [first, last] = nodes().nodes_of(index);
    const double per_width   = 1 / nodes().width_of(index);
    kernels::combine(per_width,
                     part(first).begin(),
                     first == last ? 0 : per_width,
                     part(last).begin(),
                     density_vector.locally_owned_size(),
                     values);
  }

  void
  DistributionData::get_flux(double *const flux)
  {
    const std::size_t n = density_vector.locally_owned_size();
    std::fill_n(flux, n, 0.);
    for (std::size_t node = 0; node < nodes().size(); ++node)
      kernels::combine(
        1, flux, nodes().velocities[node], part(node).begin(), n, flux);
  }
} // namespace coalesce

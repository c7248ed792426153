#include "operators/distribution_data.h"

#include "base/text.h"
#include "kernels/processor.h"
#include "model/cell_averages.h"

namespace coalesce
{
  namespace
  {
    /// Share the density of one @p cell in proportion to the @p profile.
    void
    share_by_profile(const DistributionData::Profile &profile,
                     const Position                  &center,
                     const std::size_t                cell,
                     DistributionArrays              &f)
    {
      double sum = 0;
      for (std::size_t node = 0; node < f.nodes.size(); ++node)
        {
          const Position &v     = f.nodes.velocities[node];
          const double    value = profile(center, v);
          if (!(value >= 0 && std::isfinite(value)))
            throw InputError("",
                             "the profile is negative or not finite at " +
                               place_text(center) + ", v = " +
                               (v.dimension == 1 ? rounded(v.x) :
                                                   "(" + rounded(v.x) + ", " +
                                                     rounded(v.y) + ")") +
                               "; correct the formula");
          f.parts[node][cell] = f.nodes.weights[node] * value;
          sum += f.parts[node][cell];
        }
      if (sum == 0)
        throw InputError("",
                         "the profile is zero for every velocity at " +
                           place_text(center) +
                           ", where there is mass; it only shares the density, "
                           "so leave out factors in x alone");
      for (double *const part : f.parts)
        part[cell] = part[cell] / sum * f.density[cell];
    }
  } // namespace

  DistributionData::DistributionData(const Discretization    &mesh,
                                     const VelocityNodes     &nodes,
                                     DistributedVector *const density)
    : support(&mesh.all_cells)
    , density_vector(density != nullptr ? *density : own_density)
    , part_vectors(nodes.size())
    , storage{nodes}
  {
    if (density == nullptr)
      initialize_vector(mesh, own_density);
    storage.density = density_vector.begin();
    storage.relaxation.gains.resize(nodes.size());

    // One entry more gives a rank without cells an array too.
    storage.target.bias.assign(mesh.dimension,
                               AlignedArray(mesh.n_local_cells + 1));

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
  DistributionData::set_density(const Discretization &mesh,
                                const double *const   values,
                                const Profile        &profile)
  {
    const std::size_t   n = mesh.n_local_cells;
    DistributionArrays &f = relaxed_arrays();
    keep_owed             = 1;
    if (values != f.density)
      std::copy_n(values, n, f.density);
    for (std::size_t node = 0; node < f.nodes.size(); ++node)
      kernels::scale(f.nodes.weights[node], f.density, n, f.parts[node]);
    if (profile)
      mesh.communicator.together([&] {
        for (std::size_t cell = 0; cell < n; ++cell)
          if (f.density[cell] > 0)
            share_by_profile(profile, mesh.cell_center(cell), cell, f);
      });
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
  DistributionData::get_flux(const unsigned int axis, double *const flux)
  {
    const std::size_t n = density_vector.locally_owned_size();
    std::fill_n(flux, n, 0.);
    for (std::size_t node = 0; node < nodes().size(); ++node)
      kernels::add_multiple(coordinate(nodes().velocities[node], axis),
                            part(node).begin(),
                            n,
                            flux);
  }

  void
  DistributionData::copy_from(DistributionData &other)
  {
    storage.relaxation.is_pending = false;
    for (std::size_t node = 0; node < nodes().size(); ++node)
      part_vectors[node].copy_locally_owned_data_from(other.part(node));
    density_vector.copy_locally_owned_data_from(other.density());
    is_density_current = true;
    field              = other.field;
    law                = other.law;
    keep_owed          = other.keep_owed;
  }

  std::optional<StreamingScheme::Drift>
  DistributionData::drift() const
  {
    if (!field)
      return {};
    return StreamingScheme::Drift{*law, *field};
  }

  std::unique_ptr<StreamingScheme>
  make_streaming(const Discretization &mesh,
                 const VelocityNodes  &nodes,
                 const Scheme          scheme)
  {
    if (scheme == Scheme::lax_friedrichs &&
        (mesh.dimension > 1 || !mesh.is_uniform()))
      throw InputError("Kinetic/Transport",
                       "lax-friedrichs needs a line of equal cells; choose "
                       "upwind or second order");
    return mesh.make_streaming(nodes, scheme);
  }
} // namespace coalesce

#include <coalesce/operators/kinetic.h>

#include "base/limits.h"
#include "base/points.h"

#include "operators/arguments.h"
#include "operators/distribution_data.h"

namespace coalesce
{
  namespace
  {
    void
    require_velocity(const unsigned int index, const VelocityNodes &nodes)
    {
      if (index >= nodes.count)
        throw InputError("",
                         "there is no velocity " + std::to_string(index) +
                           "; the " + std::to_string(nodes.count) +
                           " count from 0");
    }


  } // namespace

  template <int dim>
  Distribution<dim>::Distribution(const FiniteVolumeMesh<dim> &mesh,
                                  const unsigned int           n_velocities,
                                  const double                 maximum_speed)
    : mesh(mesh)
  {
    require_within(
      "the number of velocities", n_velocities, 2, limits::velocities);
    require_within("the maximum speed", maximum_speed, 1e-100, 1e100);
    own_data = std::make_unique<DistributionData>(
      mesh.discretization(), VelocityNodes(dim, n_velocities, maximum_speed));
  }

  template <int dim>
  Distribution<dim>::Distribution(const Distribution &other)
    : Distribution(other.mesh,
                   other.n_velocities(),
                   other.data().nodes().maximum_speed)
  {
    data().copy_from(other.data());
  }

  template <int dim>
  Distribution<dim> &
  Distribution<dim>::operator=(const Distribution &other)
  {
    return *this = Distribution(other);
  }

  template <int dim>
  Distribution<dim>::Distribution(Distribution &&) noexcept = default;

  template <int dim>
  Distribution<dim> &
  Distribution<dim>::operator=(Distribution &&) noexcept = default;

  template <int dim>
  Distribution<dim>::~Distribution() = default;

  template <int dim>
  unsigned int
  Distribution<dim>::n_velocities() const
  {
    return data().nodes().count;
  }

  template <int dim>
  dealii::Tensor<1, dim>
  Distribution<dim>::velocity(const unsigned int index) const
  {
    const VelocityNodes &nodes = data().nodes();
    require_velocity(index, nodes);
    return to_point<dim>(nodes.velocities[nodes.nodes_of(index).first]);
  }

  template <int dim>
  double
  Distribution<dim>::weight(const unsigned int index) const
  {
    require_velocity(index, data().nodes());
    return data().nodes().width_of(index);
  }

  template <int dim>
  void
  Distribution<dim>::share_among_velocities(const double *const density,
                                            const Profile      &profile)
  {
    const Discretization &cells = mesh.discretization();
    cells.communicator.together([&] {
      require_non_negative("the density", density, cells.n_local_cells);
    });
    DistributionData::Profile of_positions;
    if (profile)
      of_positions = [&](const Position &x, const Position &v) {
        return profile(to_point<dim>(x), to_point<dim>(v));
      };
    data().set_density(cells, density, of_positions);
  }

  template <int dim>
  void
  Distribution<dim>::set_cell_values(const unsigned int  index,
                                     const double *const values)
  {
    const VelocityNodes &nodes = data().nodes();
    const std::size_t    n     = mesh.discretization().n_local_cells;
    require_velocity(index, nodes);
    mesh.discretization().communicator.together(
      [&] { require_non_negative("f", values, n); });

    const auto [first, last]   = nodes.nodes_of(index);
    const double width_of_node = nodes.width_of(index) / (last - first + 1);
    for (std::size_t node = first; node <= last; ++node)
      kernels::scale(width_of_node, values, n, data().part(node).begin());
    data().density_is_outdated();
  }

  template <int dim>
  void
  Distribution<dim>::get_cell_values(const unsigned int index,
                                     double *const      values) const
  {
    require_velocity(index, data().nodes());
    data().get_values(index, values);
  }

  template <int dim>
  void
  Distribution<dim>::get_cell_density(double *const density) const
  {
    std::copy(data().density().begin(), data().density().end(), density);
  }

  template <int dim>
  void
  Distribution<dim>::get_cell_flux(const unsigned int axis,
                                   double *const      flux) const
  {
    require_axis(axis, dim);
    data().get_flux(axis, flux);
  }

  template class Distribution<1>;
  template class Distribution<2>;
  template class Distribution<3>;
} // namespace coalesce

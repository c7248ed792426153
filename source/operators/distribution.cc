#include <coalesce/operators/kinetic.h>

#include "base/limits.h"
#include "base/points.h"
#include "model/cell_averages.h"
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

    /// Share the density of one @p cell in proportion to the @p profile.
    template <int dim>
    void
    share_by_profile(const typename Distribution<dim>::Profile &profile,
                     const Position                            &center,
                     const std::size_t                          cell,
                     DistributionArrays                        &f)
    {
      double sum = 0;
      for (std::size_t node = 0; node < f.nodes.size(); ++node)
        {
          const double v = f.nodes.velocities[node];
          const double value =
            profile(to_point<dim>(center), to_point<dim>({v}));
          if (!(value >= 0 && std::isfinite(value)))
            throw InputError("",
                             "the profile is negative or not finite at " +
                               place_text(center) + ", v = " + rounded(v) +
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

  template <int dim>
  Distribution<dim>::Distribution(const FiniteVolumeMesh<dim> &mesh,
                                  const unsigned int           n_velocities,
                                  const double                 maximum_speed)
    : mesh(mesh)
  {
    if (dim > 1 || !mesh.discretization().is_uniform())
      throw InputError(
        "",
        "the kinetic model exists on equal cells in one dimension only; "
        "elsewhere use a TransportOperator");
    require_within(
      "the number of velocities", n_velocities, 2, limits::velocities);
    require_within("the maximum speed", maximum_speed, 1e-100, 1e100);
    own_data = std::make_unique<DistributionData>(
      mesh.discretization(), VelocityNodes(n_velocities, maximum_speed));
  }

  template <int dim>
  Distribution<dim>::Distribution(const Distribution &other)
    : Distribution(other.mesh,
                   other.n_velocities(),
                   other.data().nodes().maximum_speed)
  {
    for (std::size_t node = 0; node < data().nodes().size(); ++node)
      data().part(node).copy_locally_owned_data_from(other.data().part(node));
    data().density().copy_locally_owned_data_from(other.data().density());
    data().field = other.data().field;
    data().law   = other.data().law;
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
    return to_point<dim>({nodes.velocities[nodes.nodes_of(index).first]});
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
    const std::size_t     n     = cells.n_local_cells;
    cells.communicator.together([&] {
      require_non_negative("the density", density, n);
      DistributionArrays &f = data().relaxed_arrays();
      std::copy_n(density, n, f.density);
      for (std::size_t node = 0; node < f.nodes.size(); ++node)
        kernels::combine(
          f.nodes.weights[node], density, 0, density, n, f.parts[node]);
      for (std::size_t cell = 0; profile && cell < n; ++cell)
        if (density[cell] > 0)
          share_by_profile<dim>(profile, cells.cell_center(cell), cell, f);
    });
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
      kernels::combine(
        width_of_node, values, 0, values, n, data().part(node).begin());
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
    data().get_flux(flux);
  }

  template class Distribution<1>;
  template class Distribution<2>;
  template class Distribution<3>;
} // namespace coalesce

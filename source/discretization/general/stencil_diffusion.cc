#include "discretization/general/stencil_diffusion.h"

#include "base/reductions.h"

#include <numeric>

namespace coalesce
{
  template <int dim>
  std::pair<double, double>
  StencilDiffusion<dim>::exchange_of(const std::size_t cell) const
  {
    double given    = 0;
    double received = 0;
    for (const auto &[face, neighbor, sign] : stencil.sides[cell])
      {
        const double gain = sign * crossing[face];
        given += std::max(-gain, 0.);
        received += std::max(gain, 0.) * allowances.begin()[neighbor];
      }
    return {given, received};
  }

  template <int dim>
  bool
  StencilDiffusion<dim>::restrain_cells(const double *const density)
  {
    bool                      has_changed = false;
    std::vector<unsigned int> to_check;
    for (unsigned int first = 0; first < stencil.n_owned; ++first)
      for (to_check.push_back(first); !to_check.empty();)
        {
          const unsigned int cell = to_check.back();
          to_check.pop_back();
          const auto [given, received] = exchange_of(cell);
          const double content =
            below_limit * density[cell] * stencil.volumes[cell];
          if (allowances.begin()[cell] < 1 || !(given - received > content))
            continue;

          allowances.begin()[cell] = content / given;
          has_changed              = true;
          for (const auto &side : stencil.sides[cell])
            if (side.neighbor < first)
              to_check.push_back(side.neighbor);
        }
    return has_changed;
  }

  template <int dim>
  void
  StencilDiffusion<dim>::find_crossing(const double dt, const double *const psi)
  {
    if (allowances.get_partitioner() != stencil.partitioner)
      allowances.reinit(stencil.partitioner);
    crossing.resize(stencil.faces.size());
    this->laplacian.fluxes(psi, crossing.data());
    for (double &mass : crossing)
      mass *= dt;
  }

  template <int dim>
  void
  StencilDiffusion<dim>::find_allowances(const double *const density)
  {
    std::fill_n(allowances.begin(), stencil.centers.size(), 1.);
    while (
      MPI::logical_or(restrain_cells(density), stencil.communicator.get()) &&
      stencil.communicator.size() > 1)
      allowances.update_ghost_values();
  }

  template <int dim>
  bool
  StencilDiffusion<dim>::add_explicitly(const double        dt,
                                        const double *const psi,
                                        const bool          keeps_maximum,
                                        double *const       result)
  {
    find_crossing(keeps_maximum ? -dt : dt, psi);
    if (keeps_maximum)
      {
        // The room below the maximum diffuses the other way, and must not turn
        // negative either.
        const double highest =
          MPI::max(kernels::extrema(result, stencil.n_owned).highest,
                   stencil.communicator.get());
        std::vector<double> room(result, result + stencil.n_owned);
        for (double &value : room)
          value = highest - value;
        find_allowances(room.data());
        for (std::size_t f = 0; f < crossing.size(); ++f)
          crossing[f] *=
            -allowances.begin()[crossing[f] < 0 ? stencil.faces[f].inner :
                                                  stencil.faces[f].outer];
      }

    find_allowances(result);
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      {
        const auto [given, received] = exchange_of(cell);
        result[cell] +=
          (received - allowances.begin()[cell] * given) / stencil.volumes[cell];
      }
    return true;
  }

  template <int dim>
  bool
  StencilDiffusion<dim>::add_keeping_sign(const double  dt,
                                          double *const psi,
                                          double /*offset*/,
                                          double *const result)
  {
    find_crossing(dt, psi);
    find_allowances(result);

    // Where a cell is stiff, a shorter step would withhold much less. Elsewhere
    // the mesh is the cause.
    enum
    {
      withheld,
      total
    };
    double masses[2] = {};
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      {
        const auto [given, received] = exchange_of(cell);
        const double allowance       = allowances.begin()[cell];
        masses[withheld] +=
          this->stiffness(cell) > 0.3 ? (1 - allowance) * given : 0;
        masses[total] += result[cell] * stencil.volumes[cell];
        result[cell] += (received - allowance * given) / stencil.volumes[cell];
      }
    MPI::sum(masses, stencil.communicator.get(), masses);
    return masses[withheld] <= 1e-7 * masses[total];
  }

  template class StencilDiffusion<1>;
  template class StencilDiffusion<2>;
  template class StencilDiffusion<3>;
} // namespace coalesce

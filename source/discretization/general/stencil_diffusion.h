#pragma once

#include "base/reductions.h"
#include "discretization/general/stencil_helmholtz.h"

#include <numeric>

namespace coalesce
{
  /// Diffusion on a Stencil that keeps a density non-negative.
  template <int dim>
  class StencilDiffusion final : public StencilHelmholtz<dim>
  {
  public:
    using StencilHelmholtz<dim>::StencilHelmholtz;

    /// These fluxes have no maximum principle. So a cell that would become
    /// negative is allowed to give no more than it had, whatever it receives;
    /// and likewise its neighbours, if they then would.
    bool
    add_keeping_sign(const double  dt,
                     double *const psi,
                     double /*offset*/,
                     double *const result) override
    {
      find_crossing(dt, psi);
      find_allowances(result);

      // Where a cell is stiff, a shorter step would withhold much less.
      // Elsewhere the mesh is the cause.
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
          result[cell] +=
            (received - allowance * given) / stencil.volumes[cell];
        }
      MPI::sum(masses, stencil.communicator.get(), masses);
      return masses[withheld] <= 1e-7 * masses[total];
    }

    bool
    add_explicitly(const double        dt,
                   const double *const psi,
                   const bool          keeps_maximum,
                   double *const       result) override
    {
      find_crossing(keeps_maximum ? -dt : dt, psi);
      if (keeps_maximum)
        {
          // The room below the maximum diffuses the other way, and must not
          // turn negative either.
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
          result[cell] += (received - allowances.begin()[cell] * given) /
                          stencil.volumes[cell];
        }
      return true;
    }

  private:
    using StencilHelmholtz<dim>::stencil;

    /// The mass that a cell would give, and that it receives from neighbours
    /// with their present allowances.
    std::pair<double, double>
    exchange_of(const std::size_t cell) const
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

    /// Returns whether any of this rank's cells has newly been restrained.
    bool
    restrain_cells(const double *const density)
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

    /// Set the allowances, so that no cell of the @p density turns negative.
    void
    find_allowances(const double *const density)
    {
      std::fill_n(allowances.begin(), stencil.centers.size(), 1.);
      while (
        MPI::logical_or(restrain_cells(density), stencil.communicator.get()) &&
        stencil.communicator.size() > 1)
        allowances.update_ghost_values();
    }

    /// Set `crossing` for a step.
    void
    find_crossing(const double dt, const double *const psi)
    {
      if (allowances.get_partitioner() != stencil.partitioner)
        allowances.reinit(stencil.partitioner);
      crossing.resize(stencil.faces.size());
      this->laplacian.fluxes(psi, crossing.data());
      for (double &mass : crossing)
        mass *= dt;
    }

    /// The mass that crosses each face in a step, against its normal.
    std::vector<double> crossing;

    /// The share of its outflow that each cell gives.
    DistributedVector allowances;
  };
} // namespace coalesce

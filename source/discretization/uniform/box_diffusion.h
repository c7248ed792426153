#pragma once

#include "base/reductions.h"
#include "discretization/uniform/box_helmholtz.h"
#include "kernels/blocks.h"

namespace coalesce
{
  /// Diffusion on a box that keeps a density non-negative.
  template <int dim>
  class BoxDiffusion final : public BoxHelmholtz<dim>
  {
  public:
    using BoxHelmholtz<dim>::BoxHelmholtz;

    /// Each new value is a weighted mean of old ones, so the maximum is always
    /// kept.
    bool
    add_explicitly(const double        dt,
                   const double *const psi,
                   bool /*keeps_maximum*/,
                   double *const result) override
    {
      return MPI::min(laplacian.add(dt, psi, result, result),
                      partition.communicator.get()) >= 0;
    }

    /// If a cell would become negative, psi is raised everywhere to at least
    /// its value there. Cells at that level can then only gain, and cells above
    /// it lose no more than before.
    bool
    add_keeping_sign(const double  dt,
                     double *const psi,
                     const double  offset,
                     double *const result) override
    {
      const std::size_t n = partition.n_local_cells();
      work.resize(n);
      if (MPI::min(laplacian.add(dt, psi, result, work.data()),
                   partition.communicator.get()) >= 0)
        {
          std::copy_n(work.begin(), n, result);
          return true;
        }

      double level = -std::numeric_limits<double>::infinity();
      for (std::size_t i = 0; i < n; ++i)
        if (work[i] < 0)
          level = std::max(level, psi[i]);
      double levels[2] = {level, kernels::extrema(psi, n).highest};
      MPI::max(levels, partition.communicator.get(), levels);

      // Below the level nothing diffuses, which is harmless only while the
      // level stems from the solver's tolerance. A higher one means too long a
      // step.
      constexpr double harmless_level = 1e-7;
      if (offset + levels[0] > harmless_level * (offset + levels[1]))
        return false;
      std::fill(work.begin(), work.end(), levels[0]);
      kernels::operate(
        kernels::Operation::maximum, psi, work.data(), nullptr, n, psi);
      laplacian.add(dt, psi, result, result);
      return true;
    }


  private:
    using BoxHelmholtz<dim>::partition;
    using BoxHelmholtz<dim>::laplacian;
    using BoxHelmholtz<dim>::work;
  };
} // namespace coalesce

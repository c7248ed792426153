#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/laplace_system.h"

#include "base/reductions.h"

namespace coalesce
{
  /// Diffusion by differences between neighbours.
  template <int dim>
  class BoxDiffusion final : public DiffusionScheme
  {
  public:
    BoxDiffusion(const Partition<dim> &partition, const double tolerance)
      : partition(partition)
      , system(partition, LaplaceSystem::Preconditioner::diagonal, tolerance)
      , gradient(partition)
      , rate(partition.n_local_cells())
    {}

    void
    laplacian(const double *const values, double *const result) override
    {
      gradient.set_gradient(values);
      gradient.divergence(result);
    }

    /// Each new value is a weighted mean of old ones, so the maximum is always
    /// kept.
    bool
    add_explicitly(const double        dt,
                   const double *const psi,
                   bool /*keeps_maximum*/,
                   double *const result) override
    {
      laplacian(psi, rate.data());
      kernels::combine(1, result, dt, rate.data(), rate.size(), result);
      return MPI::min(kernels::extrema(result, rate.size()).lowest,
                      partition.communicator.get()) >= 0;
    }

    void
    set_coefficient(const double *const coefficient) override
    {
      system.set_coefficient(coefficient);
    }

    void
    solve(const double *const right_hand_side, double *const solution) override
    {
      system.solve(right_hand_side, solution);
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
      const std::size_t n = rate.size();
      laplacian(psi, rate.data());

      double level = -std::numeric_limits<double>::infinity();
      for (std::size_t i = 0; i < n; ++i)
        if (result[i] + dt * rate[i] < 0)
          level = std::max(level, psi[i]);
      double levels[2] = {level, kernels::extrema(psi, n).highest};
      MPI::max(levels, partition.communicator.get(), levels);

      // Below the level nothing diffuses, which is harmless only while the
      // level stems from the solver's tolerance. A higher one means too long a
      // step.
      if (offset + levels[0] > 1e-7 * (offset + levels[1]))
        return false;
      if (std::isfinite(levels[0]))
        {
          for (std::size_t i = 0; i < n; ++i)
            psi[i] = std::max(psi[i], levels[0]);
          laplacian(psi, rate.data());
        }

      for (std::size_t i = 0; i < n; ++i)
        result[i] += dt * rate[i];
      return true;
    }

  private:
    const Partition<dim> &partition;
    LaplaceSystem         system;
    FaceValues<dim>       gradient;
    std::vector<double>   rate;
  };
} // namespace coalesce

#pragma once

#include "base/reductions.h"
#include "discretization/uniform/box_modes.h"
#include "discretization/uniform/wide_stencils.h"
#include "kernels/blocks.h"

#include <map>

namespace coalesce
{
  /// The SmoothScheme of a box: stencils of seven cells along each axis.
  template <int dim>
  class SmoothBox final : public SmoothScheme
  {
  public:
    SmoothBox(const Discretization &mesh, const Partition<dim> &partition)
      : mesh(mesh)
      , partition(partition)
      , stencils(partition)
      , modes(partition)
      , high_differences{WideStencil::in_second_differences({0, 0, 0, 1}),
                         WideStencil::in_second_differences({0, 0, 0, 0, 1})}
      , spectrum(modes.size())
    {
      for (const Ends ends : {Ends::open, Ends::mirror, Ends::cut})
        {
          sampling[ends]   = WideStencil::conversion(1, 0, ends);
          averaging[ends]  = WideStencil::conversion(0, 1, ends);
          derivative[ends] = WideStencil::derivative(ends);
        }

      // A layer at a wall must show, and a slope there must not.
      constexpr WideStencil::Rule sixth_at_end = {1, -6, 15, -20, 15, -6, 1, 0};
      high_differences[0].at_end.fill(sixth_at_end);
      high_differences[1].at_end = {};

      for (std::size_t mode = 0; mode < spectrum.size(); ++mode)
        for (int d = 0; d < dim; ++d)
          {
            const double s =
              std::pow(2 * std::sin(modes.phase_step(mode, d) / 2), 2);
            spectrum[mode] += s * (1 + s / 12 + s * s / 90) /
                              std::pow(partition.axes[d].spacing(), 2);
          }
      work.fill(AlignedArray(partition.n_local_cells()));
    }

    void
    to_points(const double *const averages,
              const Ends          ends,
              double *const       points) override
    {
      stencils.apply_along_all(sampling[ends], averages, points);
    }

    void
    to_averages(const double *const points,
                const Ends          ends,
                double *const       averages) override
    {
      stencils.apply_along_all(averaging[ends], points, averages);
    }

    void
    differentiate(const unsigned int  axis,
                  const double *const points,
                  const Ends          ends,
                  double *const       result) override
    {
      stencils.apply(derivative[ends],
                     axis,
                     1 / partition.axes[axis].spacing(),
                     points,
                     nullptr,
                     result);
    }

    /// The sum so far, and each flux that is yet to join it, are averaged along
    /// one axis after the other.
    void
    balance(const Components   &fluxes,
            const double *const sources,
            double *const       result) override
    {
      const WideStencil &average = averaging[Ends::open];
      for (int d = 0; d < dim; ++d)
        {
          const double *flux = fluxes[d].data();
          for (int earlier = 0; earlier < d; ++earlier)
            {
              stencils.apply(
                average, earlier, 1, flux, nullptr, work[1 + earlier].data());
              flux = work[1 + earlier].data();
            }
          const double *const sum = d == 0 ? sources : result;
          if (sum != nullptr)
            stencils.apply(average, d, 1, sum, nullptr, work[0].data());
          stencils.apply(flux_difference,
                         d,
                         -1 / partition.axes[d].spacing(),
                         flux,
                         sum != nullptr ? work[0].data() : nullptr,
                         result);
        }
    }

    std::unique_ptr<HelmholtzSolver>
    make_helmholtz() override;

    /// result += factor Laplace(averages).
    void
    add_laplacian(const double        factor,
                  const double *const averages,
                  double *const       result)
    {
      double *sum  = result;
      double *next = work[0].data();
      for (int d = 0; d < dim; ++d, std::swap(sum, next))
        stencils.apply(laplacian,
                       d,
                       factor / std::pow(partition.axes[d].spacing(), 2),
                       averages,
                       sum,
                       next);
      if (sum != result)
        std::copy_n(sum, partition.n_local_cells(), result);
    }

    const AlignedArray &
    eigenvalues() const override
    {
      return spectrum;
    }

    void
    to_modes(const double *const averages, double *const result) override
    {
      modes.forward(averages, result);
    }

    void
    from_modes(const double *const values, double *const averages) override
    {
      modes.backward(values, averages);
    }

    /// The differences of a resolved function fall with their order. Those of a
    /// jump or a kink grow threefold, however small it is.
    double
    roughness(const double *const averages) override
    {
      const std::size_t      n          = partition.n_local_cells();
      const kernels::Extrema range      = kernels::checked_extrema(averages, n);
      double                 largest[4] = {0, 0, -range.lowest, range.highest};
      for (int k = 0; k < 2; ++k)
        for (int d = 0; d < dim; ++d)
          {
            stencils.apply(
              high_differences[k], d, 1, averages, nullptr, work[0].data());
            const auto [lowest, highest] = kernels::extrema(work[0].data(), n);
            largest[k] = std::max({largest[k], -lowest, highest});
          }
      MPI::max(largest, partition.communicator.get(), largest);

      const auto [sixth, eighth, depth, height] = largest;
      const double size = height + depth + 1e-3 * std::max(height, depth);
      if (std::isinf(size))
        return HUGE_VAL;
      return sixth == 0 ? 0 :
                          std::max(sixth / (0.4 * size),
                                   std::min(eighth / (1e-3 * size),
                                            eighth / (2.5 * sixth)));
    }

    std::unique_ptr<SmoothField>
    make_field(const Potential &potential) override;

    const Discretization &mesh;
    const Partition<dim> &partition;
    BoxStencils<dim>      stencils;
    BoxModes<dim>         modes;

  private:
    /// For each kind of Ends.
    std::map<Ends, WideStencil> sampling;
    std::map<Ends, WideStencil> averaging;
    std::map<Ends, WideStencil> derivative;

    const WideStencil flux_difference = WideStencil::flux_difference();
    const WideStencil laplacian =
      WideStencil::in_second_differences({0, 1, -1. / 12, 1. / 90});

    /// The sixth and the eighth difference; zero at walls.
    std::array<WideStencil, 2> high_differences;

    AlignedArray                spectrum;
    std::array<AlignedArray, 3> work;
  };
} // namespace coalesce

#pragma once

#include "discretization/uniform/box_modes.h"
#include "discretization/uniform/wide_stencils.h"

#include <map>

namespace coalesce
{
  /// The SmoothScheme of a box: stencils of seven cells along each axis.
  template <int dim>
  class SmoothBox final : public SmoothScheme
  {
  public:
    SmoothBox(const Discretization &mesh, const Partition<dim> &partition);

    void
    to_points(const double *averages, Ends ends, double *points) override;

    void
    to_averages(const double *points, Ends ends, double *averages) override;

    void
    differentiate(unsigned int  axis,
                  const double *points,
                  Ends          ends,
                  double       *result) override;

    void
    balance(const Components &fluxes,
            const double     *sources,
            double           *result) override;

    std::unique_ptr<HelmholtzSolver>
    make_helmholtz() override;

    /// result += factor Laplace(averages).
    void
    add_laplacian(double factor, const double *averages, double *result);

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

    double
    roughness(const double *averages) override;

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

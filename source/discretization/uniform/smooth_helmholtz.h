#pragma once

#include "discretization/uniform/smooth_box.h"
#include "kernels/blocks.h"

namespace coalesce
{
  /// The Laplacian of sixth order, whose solves go mode by mode.
  template <int dim>
  class SmoothHelmholtz final : public HelmholtzSolver
  {
  public:
    /// A right-hand side has cell averages, and so has a solution unless the
    /// solver @p gives_points.
    SmoothHelmholtz(SmoothBox<dim> &box, const bool gives_points)
      : HelmholtzSolver(box.mesh, {})
      , box(box)
      , gives_points(gives_points)
    {}

    bool
    takes_varying_coefficient() const override
    {
      return false;
    }

    void
    add_laplacian(const double        factor,
                  const double *const values,
                  const double * /*on_walls*/,
                  double *const result) override
    {
      box.add_laplacian(factor, values, result);
    }

  private:
    void
    prepare(const double * /*values*/, const double coefficient) override
    {
      symbol = box.eigenvalues();
      modes.resize(symbol.size());
      for (double &factor : symbol)
        factor = coefficient + factor > 0 ? 1 / (coefficient + factor) : 0;

      // A wave's averages are sin(s)/s times its points.
      for (std::size_t mode = 0; mode < symbol.size() && gives_points; ++mode)
        for (int d = 0; d < dim; ++d)
          if (const double s = box.modes.phase_step(mode, d) / 2; s > 0)
            symbol[mode] *= s / std::sin(s);
    }

    void
    solve_prepared(const double *const right_hand_side,
                   double *const       solution) override
    {
      box.to_modes(right_hand_side, modes.data());
      kernels::operate(kernels::Operation::multiply,
                       modes.data(),
                       symbol.data(),
                       nullptr,
                       modes.size(),
                       modes.data());
      box.from_modes(modes.data(), solution);
    }

    SmoothBox<dim> &box;
    const bool      gives_points;
    AlignedArray    symbol;
    AlignedArray    modes;
  };
} // namespace coalesce

#pragma once

#include "discretization/general/stencil_system.h"

namespace coalesce
{
  /// Diffusion with the fluxes of a StencilLaplacian.
  template <int dim>
  class StencilDiffusion final : public DiffusionScheme
  {
  public:
    StencilDiffusion(const Stencil<dim> &stencil, double tolerance);

    void
    add_laplacian(const double *values, double *result) override;



    void
    set_coefficient(const double *const coefficient) override
    {
      system.set_coefficient(coefficient);
    }

    void
    solve(const double *const right_hand_side, double *const solution) override
    {
      std::fill_n(solution, stencil.n_owned, 0.);
      system.solve(right_hand_side, solution);
    }

    /// These fluxes have no maximum principle. So a cell that would become
    /// negative is allowed to give no more than it had, whatever it receives;
    /// and likewise its neighbours, if they then would.
    bool
    add_keeping_sign(double  dt,
                     double *psi,
                     double  offset,
                     double *result) override;

    bool
    add_explicitly(double        dt,
                   const double *psi,
                   bool          keeps_maximum,
                   double       *result) override;

    void
    serialize(Archive &archive) override
    {
      system.serialize(archive, "pressure");
    }

  private:
    /// The mass that a cell would give, and that it receives from neighbours
    /// with their present allowances.
    std::pair<double, double>
    exchange_of(std::size_t cell) const;

    /// Returns whether any of this rank's cells has newly been restrained.
    bool
    restrain_cells(const double *density);

    /// Set the allowances, so that no cell of the @p density turns negative.
    void
    find_allowances(const double *density);

    /// Set `crossing` for a step.
    void
    find_crossing(double dt, const double *psi);

    const Stencil<dim>   &stencil;
    StencilLaplacian<dim> operation;
    StencilSystem<dim>    system;

    /// The mass that crosses each face in a step, against its normal.
    std::vector<double> crossing;

    /// The Laplacian's integral over each cell.
    std::vector<double> gains;

    /// The share of its outflow that each cell gives.
    DistributedVector allowances;
  };
} // namespace coalesce

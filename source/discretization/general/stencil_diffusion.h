#pragma once

#include "discretization/general/stencil_helmholtz.h"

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
    add_keeping_sign(double  dt,
                     double *psi,
                     double  offset,
                     double *result) override;

    bool
    add_explicitly(double        dt,
                   const double *psi,
                   bool          keeps_maximum,
                   double       *result) override;

  private:
    using StencilHelmholtz<dim>::stencil;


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

    /// The mass that crosses each face in a step, against its normal.
    std::vector<double> crossing;

    /// The share of its outflow that each cell gives.
    DistributedVector allowances;
  };
} // namespace coalesce

#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/box_laplacian.h"
#include "discretization/uniform/separable_solver.h"

namespace coalesce
{
  /// Diffusion by differences between neighbours. On a line, or with a constant
  /// coefficient, its solves are direct.
  template <int dim>
  class BoxDiffusion final : public DiffusionScheme
  {
  public:
    BoxDiffusion(const Partition<dim> &partition, double tolerance);

    void
    add_laplacian(const double *const values, double *const result) override
    {
      laplacian.add(1, values, result, result);
    }

    /// Each new value is a weighted mean of old ones, so the maximum is always
    /// kept.
    bool
    add_explicitly(double        dt,
                   const double *psi,
                   bool          keeps_maximum,
                   double       *result) override;

    void
    set_coefficient(const double *values) override;

    void
    solve(const double *right_hand_side, double *solution) override;

    /// If a cell would become negative, psi is raised everywhere to at least
    /// its value there. Cells at that level can then only gain, and cells above
    /// it lose no more than before.
    bool
    add_keeping_sign(double  dt,
                     double *psi,
                     double  offset,
                     double *result) override;

  private:
    /// Each iteration is one pass over the cells, with no sum over the ranks.
    void
    iterate(unsigned int  n_iterations,
            const double *right_hand_side,
            double       *solution);

    const Partition<dim> &partition;
    double                tolerance;
    BoxLaplacian<dim>     laplacian;
    SeparableSolver<dim>  direct_solver;
    AlignedArray          work;

    /// Both empty while the solves are direct.
    AlignedArray coefficient;
    AlignedArray inverse_diagonal;

    /// The spectrum of Jacobi's iteration keeps this far from -1 and 1.
    double spectral_gap = 1;
  };
} // namespace coalesce

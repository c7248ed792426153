#pragma once

#include "discretization/general/stencil_system.h"

namespace coalesce
{
  /// Solves (decay - Laplace) S = source for grad S. Making one and solving are
  /// collective.
  template <int dim>
  class PoissonSolver
  {
  public:
    /// On the walls S + @p wall_length d_n S = 0. If that is Neumann's
    /// condition and there is no decay, each source must have the mean zero.
    PoissonSolver(const Stencil<dim> &stencil,
                  const double        decay,
                  const double        wall_length,
                  const double        tolerance)
      : potential(stencil.n_owned)
      , laplacian(stencil, wall_length)
      , system(laplacian, tolerance)
    {
      // Without decay Neumann's matrix is singular. A source of mean zero
      // forces S = 0 in a cell that leaks, so the leak changes nothing else.
      std::vector<double> coefficient(stencil.n_owned, decay);
      if (std::isinf(wall_length) &&
          decay * std::pow(longest_length(stencil.extent.box), 2) < 1e-8 &&
          stencil.communicator.is_root())
        coefficient[0] += std::pow(stencil.size(0), -2);
      system.set_coefficient(coefficient.data());
    }

    /// Set the `potential` S, and the @p field to its gradient. Returns the
    /// iterations.
    unsigned int
    solve(const double *const source, StencilField<dim> &field)
    {
      const unsigned int iterations = system.solve(source, potential.data());
      laplacian.gradient(potential.data(), field);
      return iterations;
    }

    void
    serialize(Archive &archive)
    {
      system.serialize(archive, "potential");
    }

    std::vector<double> potential;

  private:
    StencilLaplacian<dim> laplacian;
    StencilSystem<dim>    system;
  };
} // namespace coalesce

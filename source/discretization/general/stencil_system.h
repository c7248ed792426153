#pragma once

#include "discretization/general/solution_history.h"
#include "discretization/general/stencil_laplacian.h"

namespace coalesce
{
  /// The system (c - Laplace) x = b on a Stencil. It is not symmetric, so it
  /// gets BiCGStab. The preconditioner is Trilinos's multigrid for the
  /// two-point part of the Laplacian, or the diagonal if c outweighs that. All
  /// members are collective.
  template <int dim>
  class StencilSystem
  {
  public:
    /// The @p laplacian must outlive this object. @p tolerance is relative to
    /// the right-hand side.
    StencilSystem(StencilLaplacian<dim> &laplacian, double tolerance);

    ~StencilSystem();

    /// Set c, one value for each of this rank's cells, and prepare the solver.
    void
    set_coefficient(const double *coefficient);

    /// The same for a c that changes from solve to solve. The multigrid is for
    /// a rounded mean of it, and so can be kept.
    void
    update_coefficient(const double *coefficient);

    /// Returns the iterations.
    unsigned int
    solve(const double *right_hand_side, double *solution);

    /// The last solutions, from which the next solve starts. Not collective.
    void
    serialize(Archive &archive, const std::string &name)
    {
      history.serialize(archive, name);
    }

    /// The matrix of the equations, each of which is integrated over its cell.
    void
    vmult(DistributedVector &result, const DistributedVector &x) const;

    /// How far the Laplacian outweighs c in a cell.
    double
    stiffness(const std::size_t cell) const
    {
      return diagonal[cell] / inertia[cell];
    }

  private:
    /// Returns whether multigrid is worth making.
    bool
    take_coefficient(const double *coefficient);

    void
    make_multigrid();

    StencilLaplacian<dim> &laplacian;
    const Stencil<dim>    &stencil;
    double                 tolerance;

    /// The two parts of the matrix's diagonal.
    std::vector<double> diagonal;
    std::vector<double> inertia;

    /// The c of the multigrid that update_coefficient() has made.
    double rounded_coefficient = -1;

    SolutionHistory history;

    struct Solver;
    std::unique_ptr<Solver> solver;
  };
} // namespace coalesce

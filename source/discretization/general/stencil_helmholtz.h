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
  class StencilHelmholtz : public DiffusionScheme
  {
  public:
    StencilHelmholtz(const Discretization &mesh,
                     const Stencil<dim>   &stencil,
                     const AdditionalData &data);

    ~StencilHelmholtz() override;

    std::vector<Position>
    wall_points() const override;

    void
    add_laplacian(double        factor,
                  const double *values,
                  const double *on_walls,
                  double       *result) override;

    void
    gradient(const double *values,
             const double *on_walls,
             FaceVector   &result) override;

    std::string
    method() const override
    {
      return "finite volumes and multigrid";
    }

    void
    serialize(Archive &archive, const std::string &name) override
    {
      history.serialize(archive, name);
    }

    /// The matrix of the equations, each of which is integrated over its cell.
    void
    vmult(DistributedVector &result, const DistributedVector &x) const;

  protected:
    /// How far the Laplacian outweighs c in a cell.
    double
    stiffness(const std::size_t cell) const
    {
      return diagonal[cell] / inertia[cell];
    }

    const Stencil<dim>           &stencil;
    mutable StencilLaplacian<dim> laplacian;

  private:
    void
    prepare(const double *values, double uniform_value) override;

    void
    solve_prepared(const double *right_hand_side, double *solution) override;

    /// Returns whether multigrid is worth making.
    bool
    take_coefficient(const double *coefficient);

    /// Take the @p coefficient, and make the preconditioner for it.
    void
    make_preconditioner(const double *coefficient);

    void
    make_multigrid();

    /// The two parts of the matrix's diagonal.
    std::vector<double> diagonal;
    std::vector<double> inertia;

    /// If c changes, the multigrid is for this rounded mean, and so can be
    /// kept.
    double rounded_coefficient = -1;

    SolutionHistory history;

    struct Solver;
    std::unique_ptr<Solver> solver;
  };
} // namespace coalesce

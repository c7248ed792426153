#pragma once

#include <coalesce/base/archive.h>
#include <coalesce/base/position.h>

#include "kernels/arrays.h"

namespace coalesce
{
  class Discretization;

  /// A discrete Laplacian, and the solver of (c - Laplace) x = b for c >= 0. It
  /// serves diffusion, signals and elliptic potentials alike.
  ///
  /// Under Neumann's or periodic conditions, constants are the null space of
  /// the Laplacian. This class alone deals with that: where c is too small for
  /// a solver to find the constant in x, it follows from the integral of the
  /// equation. For c = 0 the mean of b is ignored, and x has the mean zero.
  ///
  /// Members that take arrays are collective.
  class HelmholtzSolver
  {
  public:
    struct AdditionalData
    {
      /// On the walls, x + wall_length d_n x is given. Zero is Dirichlet's
      /// condition, and infinity is Neumann's.
      double wall_length = HUGE_VAL;

      /// Of iterative solves, relative to b.
      double tolerance = 1e-8;

      /// Whether c changes between solves, and may vanish in some cells. The
      /// preconditioner is then made for the mean of c.
      bool has_changing_coefficient = false;
    };

    virtual ~HelmholtzSolver() = default;

    /// Set c to one @p value in all cells.
    void
    set_coefficient(double value);

    /// Set c in each cell. The @p values must last until the last solve.
    void
    set_coefficient(const double *values);

    /// Solve for the value zero on the walls. If c is uniform, the two arrays
    /// may be the same.
    void
    solve(const double *right_hand_side, double *solution);

    /// The same for @p factor times the @p right_hand_side, which is
    /// overwritten. If constants have no Laplacian, one is left out of the
    /// solution, so that a large mean costs no digits.
    void
    solve_up_to_constant(double  factor,
                         double *right_hand_side,
                         double *solution);

    /// The constant that such a @p solution lacks, if b had the integral @p
    /// total.
    double
    missing_constant(const double *solution, double total) const;

    /// Whether x is determined only up to a constant.
    bool
    is_singular() const
    {
      return has_null_space && coefficient_range.highest == 0;
    }

    /// Whether c may differ from cell to cell.
    virtual bool
    takes_varying_coefficient() const
    {
      return true;
    }

    /// The centers of this rank's faces on which a value is given.
    virtual std::vector<Position>
    wall_points() const
    {
      return {};
    }

    /// result += factor Laplace(values). @p on_walls has a value for each of
    /// the wall_points(), or is null for zeros.
    virtual void
    add_laplacian(double        factor,
                  const double *values,
                  const double *on_walls,
                  double       *result) = 0;

    /// What later solves start from, in records with this @p name.
    virtual void
    serialize(Archive & /*archive*/, const std::string & /*name*/)
    {}

    /// Over all ranks.
    kernels::Extrema coefficient_range = {};

  protected:
    HelmholtzSolver(const Discretization &mesh, const AdditionalData &data);

    /// Prepare solves for c = @p values, or for c = @p uniform_value if they
    /// are null.
    virtual void
    prepare(const double *values, double uniform_value) = 0;

    /// If the system is singular, b has the mean zero, and any solution will
    /// do.
    virtual void
    solve_prepared(const double *right_hand_side, double *solution) = 0;

    const Discretization &mesh;
    const AdditionalData  data;
    const bool            has_null_space;

  private:
    /// Whether the Laplacian alone gives x its shape.
    bool
    is_coefficient_negligible() const;

    /// Null if it is uniform.
    const double *coefficient = nullptr;
  };
} // namespace coalesce

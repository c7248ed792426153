#pragma once

#include "discretization/discretization.h"
#include "discretization/uniform/box_laplacian.h"
#include "discretization/uniform/separable_solver.h"

namespace coalesce
{
  /// The Laplacian by differences between neighbors. In 1D, or with a uniform
  /// coefficient, its solves are direct.
  template <int dim>
  class BoxHelmholtz : public DiffusionScheme
  {
  public:
    BoxHelmholtz(const Discretization &mesh,
                 const Partition<dim> &partition,
                 const AdditionalData &data);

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
      return dim == 1 ? "a tridiagonal solve" :
                        "transforms and tridiagonal solves";
    }

  protected:
    const Partition<dim> &partition;
    BoxLaplacian<dim>     laplacian;

    /// Empty until it is needed.
    AlignedArray work;

  private:
    void
    prepare(const double *values, double uniform_value) override;

    void
    solve_prepared(const double *right_hand_side, double *solution) override;

    /// Each iteration is one pass over the cells, with no sum over the ranks.
    void
    solve_by_chebyshev(unsigned int  n_iterations,
                       const double *right_hand_side,
                       double       *solution);

    /// The spectrum of Jacobi's iteration keeps this far from -1 and 1.
    double
    spectral_gap() const
    {
      return coefficient_range.lowest /
             (coefficient_range.lowest + mesh.laplace_rate());
    }

    struct WallFace
    {
      int         axis;
      int         side;
      std::size_t cell;
    };

    /// Call visit(face, derivative along the inward normal) for the `walls`.
    template <typename Visit>
    void
    for_each_wall(const double *values,
                  const double *on_walls,
                  const Visit  &visit) const;

    /// Beyond a wall, x is 1 - wall_drop times its value inside.
    const double wall_drop;

    /// None under Neumann's condition.
    std::vector<WallFace> walls;

    /// For c itself if the solves are direct, and else for its mean.
    SeparableSolver<dim> direct_solver;

    /// Whether the solves are direct. If not, the rest is set.
    bool          is_direct   = true;
    const double *coefficient = nullptr;
    AlignedArray  inverse_diagonal;

    /// Whether the direct solver is the preconditioner, and not the diagonal.
    const bool uses_mean;
  };
} // namespace coalesce

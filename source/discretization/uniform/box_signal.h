#pragma once

#include "discretization/population_schemes.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/separable_solver.h"

namespace coalesce
{
  /// A signal's Laplacian by differences between neighbours.
  template <int dim>
  class BoxSignal final : public SignalScheme
  {
  public:
    BoxSignal(const Partition<dim> &partition, bool is_dirichlet);

    std::vector<Position>
    wall_points() const override;

    void
    laplacian(const double *values,
              const double *on_walls,
              double       *result) override;

    void
    gradient(const double *values,
             const double *on_walls,
             FaceVector   &result) override;

    void
    solve(const double *coefficient,
          const double *right_hand_side,
          double       *solution) override;

  private:
    /// Conjugate gradients, with the solver for the mean of c as their
    /// preconditioner.
    void
    iterate(const double *coefficient,
            const double *right_hand_side,
            double       *solution);

    struct WallFace
    {
      int         axis;
      int         side;
      std::size_t cell;
    };

    const Partition<dim> &partition;

    /// None under Neumann's condition.
    std::vector<WallFace> walls;
    FaceValues<dim>       faces;
    SeparableSolver<dim>  solver;
  };
} // namespace coalesce

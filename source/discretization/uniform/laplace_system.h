#pragma once

#include "discretization/uniform/partition.h"

#include <memory>

namespace coalesce
{
  /// The system (-Laplace + c) x = b for cell averages, with no flux through
  /// walls, assembled and solved by Trilinos. A line on one rank is factored;
  /// everything else gets conjugate gradients.

  class LaplaceSystem
  {
  public:
    enum class Preconditioner
    {
      /// Worth its set-up when c is small and the matrix is kept.
      multigrid,
      diagonal
    };

    /// @p tolerance is relative to the right-hand side.
    template <int dim>
    LaplaceSystem(const Partition<dim> &partition,
                  Preconditioner        preconditioner,
                  double                tolerance);
    ~LaplaceSystem();

    /// Set c, one value for each local cell, and prepare the solver.
    void
    set_coefficient(const double *coefficient);

    /// Solve, starting from what @p solution holds. Returns the iterations.
    unsigned int
    solve(const double *right_hand_side, double *solution);

  private:
    struct Trilinos;
    bool                      is_factored;
    Preconditioner            preconditioner;
    double                    tolerance;
    std::unique_ptr<Trilinos> trilinos;
  };
} // namespace coalesce

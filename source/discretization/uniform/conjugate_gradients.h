#pragma once

#include "discretization/triangulated.h"
#include "geometry/partition.h"

#include <deal.II/lac/solver_cg.h>

namespace coalesce
{
  /// A linear map of this rank's cell values, as deal.II's solvers take it.
  struct BoxOperator
  {
    void
    vmult(DistributedVector &result, const DistributedVector &x) const
    {
      apply(x.begin(), result.begin());
    }

    std::function<void(const double *x, double *result)> apply;
  };

  /// Solve from the guess zero, to a @p tolerance that is relative to the
  /// right-hand side. Collective.
  template <int dim>
  void
  solve_by_conjugate_gradients(const Partition<dim> &partition,
                               const BoxOperator    &matrix,
                               const BoxOperator    &preconditioner,
                               const double          tolerance,
                               const double *const   right_hand_side,
                               double *const         solution)
  {
    const std::size_t n = partition.n_local_cells();
    dealii::IndexSet  owned(partition.n_cells());
    owned.add_range(partition.first_cell(), partition.first_cell() + n);
    DistributedVector x(owned, partition.communicator.get());
    DistributedVector b(x);
    std::copy_n(right_hand_side, n, b.begin());

    // The solver's products must neither overflow nor vanish.
    const double size = std::max(b.linfty_norm(), 1e-300);
    b /= size;
    if (!std::isfinite(b.l2_norm()))
      throw RunError("a value is no longer finite");

    dealii::SolverControl control(
      100000, tolerance * b.l2_norm(), false, false);
    dealii::PrimitiveVectorMemory<DistributedVector> memory;
    try
      {
        dealii::SolverCG<DistributedVector>(control, memory)
          .solve(matrix, x, b, preconditioner);
      }
    catch (const dealii::SolverControl::NoConvergence &)
      {
        throw RunError("the linear solver did not converge; try a smaller time "
                       "step or a coarser mesh");
      }
    kernels::scale(size, x.begin(), n, solution);
  }
} // namespace coalesce

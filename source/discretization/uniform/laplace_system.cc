#include "discretization/uniform/laplace_system.h"

#include <coalesce/base/exceptions.h>

#include <deal.II/base/index_set.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_solver.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>
#include <deal.II/lac/trilinos_vector.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    // Tpetra's vectors, which deal.II 9.8 may use, do not hand out their
    // memory.
    void
    copy_into(TrilinosWrappers::MPI::Vector              &vector,
              const std::vector<types::global_dof_index> &rows,
              const double *const                         values)
    {
      vector.set(rows.size(), rows.data(), values);
      vector.compress(VectorOperation::insert);
    }

    void
    copy_from(const TrilinosWrappers::MPI::Vector        &vector,
              const std::vector<types::global_dof_index> &rows,
              double *const                               values)
    {
      for (std::size_t k = 0; k < rows.size(); ++k)
        values[k] = vector(rows[k]);
    }

    /// Call couple(row, column, weight) for each cell of this rank and each of
    /// its neighbours, by their numbers in the whole mesh. The Laplacian in a
    /// cell is the sum of weight (x[column] - x[row]).
    template <int dim, typename Couple>
    void
    for_each_coupling(const Partition<dim> &partition, const Couple &couple)
    {
      for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
        for (int d = 0; d < dim; ++d)
          {
            const Axis       &axis   = partition.axes[d];
            const std::size_t stride = partition.stride(d);
            const std::size_t index  = partition.index(cell, d);
            const std::size_t row    = partition.first_cell() + cell;

            // The neighbours' indices are one turn ahead, so that they are
            // never negative.
            for (const std::size_t other :
                 {index + axis.cells - 1, index + axis.cells + 1})
              if (partition.is_periodic() || other / axis.cells == 1)
                couple(row,
                       row - index * stride + other % axis.cells * stride,
                       1 / (axis.spacing() * axis.spacing()));
          }
    }
  } // namespace

  struct LaplaceSystem::Trilinos
  {
    TrilinosWrappers::SparseMatrix                      matrix;
    std::vector<double>                                 laplace_diagonal;
    std::vector<types::global_dof_index>                rows;
    TrilinosWrappers::MPI::Vector                       solution;
    TrilinosWrappers::MPI::Vector                       right_hand_side;
    SolverControl                                       direct_control;
    std::unique_ptr<TrilinosWrappers::SolverDirect>     direct_solver;
    std::unique_ptr<TrilinosWrappers::PreconditionBase> preconditioner;
  };


  template <int dim>
  LaplaceSystem::LaplaceSystem(const Partition<dim> &partition,
                               const Preconditioner  preconditioner,
                               const double          tolerance)
    : is_factored(dim == 1 && partition.communicator.size() == 1)
    , preconditioner(preconditioner)
    , tolerance(tolerance)
    , trilinos(std::make_unique<Trilinos>())
  {
    IndexSet owned(partition.n_cells());
    owned.add_range(partition.first_cell(),
                    partition.first_cell() + partition.n_local_cells());

    TrilinosWrappers::SparsityPattern pattern(owned,
                                              partition.communicator.get(),
                                              2 * dim + 1);
    for (const types::global_dof_index row : owned)
      pattern.add(row, row);
    for_each_coupling(partition,
                      [&](const std::size_t row,
                          const std::size_t column,
                          double /*weight*/) { pattern.add(row, column); });
    pattern.compress();

    trilinos->matrix.reinit(pattern);
    trilinos->rows.assign(owned.begin(), owned.end());
    trilinos->laplace_diagonal.resize(partition.n_local_cells());
    for_each_coupling(
      partition,
      [&](
        const std::size_t row, const std::size_t column, const double weight) {
        trilinos->matrix.add(row, column, -weight);
        trilinos->laplace_diagonal[row - partition.first_cell()] += weight;
      });
    trilinos->matrix.compress(VectorOperation::add);
    trilinos->solution.reinit(owned, partition.communicator.get());
    trilinos->right_hand_side.reinit(owned, partition.communicator.get());
  }


  LaplaceSystem::~LaplaceSystem() = default;


  void
  LaplaceSystem::set_coefficient(const double *const coefficient)
  {
    TrilinosWrappers::SparseMatrix &matrix = trilinos->matrix;
    for (std::size_t cell = 0; cell < trilinos->rows.size(); ++cell)
      matrix.set(trilinos->rows[cell],
                 trilinos->rows[cell],
                 trilinos->laplace_diagonal[cell] + coefficient[cell]);
    matrix.compress(VectorOperation::insert);

    // The direct solver would collect the whole matrix on one rank.
    if (is_factored)
      {
        trilinos->direct_solver =
          std::make_unique<TrilinosWrappers::SolverDirect>(
            trilinos->direct_control);
        trilinos->direct_solver->initialize(matrix);
      }
    else if (preconditioner == Preconditioner::multigrid)
      {
        auto multigrid = std::make_unique<TrilinosWrappers::PreconditionAMG>();
        multigrid->initialize(matrix);
        trilinos->preconditioner = std::move(multigrid);
      }
    else
      {
        auto jacobi = std::make_unique<TrilinosWrappers::PreconditionJacobi>();
        jacobi->initialize(matrix);
        trilinos->preconditioner = std::move(jacobi);
      }
  }


  unsigned int
  LaplaceSystem::solve(const double *const right_hand_side,
                       double *const       solution)
  {
    copy_into(trilinos->right_hand_side, trilinos->rows, right_hand_side);
    copy_into(trilinos->solution, trilinos->rows, solution);
    const double norm = trilinos->right_hand_side.l2_norm();
    if (!std::isfinite(norm))
      throw RunError("a value is no longer finite");

    SolverControl control(100000, tolerance * norm, false, false);
    if (norm == 0)
      trilinos->solution = 0;
    else if (trilinos->direct_solver)
      trilinos->direct_solver->solve(trilinos->solution,
                                     trilinos->right_hand_side);
    else
      try
        {
          PrimitiveVectorMemory<TrilinosWrappers::MPI::Vector> memory;
          SolverCG<TrilinosWrappers::MPI::Vector>(control, memory)
            .solve(trilinos->matrix,
                   trilinos->solution,
                   trilinos->right_hand_side,
                   *trilinos->preconditioner);
        }
      catch (const SolverControl::NoConvergence &)
        {
          throw RunError("the linear solver did not converge; try a smaller "
                         "time step or a coarser mesh");
        }
    copy_from(trilinos->solution, trilinos->rows, solution);
    return norm == 0 || trilinos->direct_solver ? 0 : control.last_step();
  }



  template LaplaceSystem::LaplaceSystem(const Partition<1> &,
                                        Preconditioner,
                                        double);
  template LaplaceSystem::LaplaceSystem(const Partition<2> &,
                                        Preconditioner,
                                        double);
  template LaplaceSystem::LaplaceSystem(const Partition<3> &,
                                        Preconditioner,
                                        double);
} // namespace coalesce

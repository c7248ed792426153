#include "discretization/general/stencil_helmholtz.h"

#include "base/reductions.h"

#include "base/points.h"
#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

namespace coalesce
{
  using namespace dealii;

  template <int dim>
  struct StencilHelmholtz<dim>::Solver
  {
    DistributedVector                 x;
    DistributedVector                 b;
    DiagonalMatrix<DistributedVector> inverse_diagonal;

    TrilinosWrappers::SparseMatrix                   two_point_matrix;
    std::optional<TrilinosWrappers::PreconditionAMG> multigrid;
  };

  template <int dim>
  StencilHelmholtz<dim>::StencilHelmholtz(const Discretization &mesh,
                                          const Stencil<dim>   &stencil,
                                          const AdditionalData &data)
    : DiffusionScheme(mesh, data)
    , stencil(stencil)
    , laplacian(stencil, data.wall_length)
    , diagonal(laplacian.diagonal())
    , inertia(stencil.n_owned)
    , history(stencil.n_owned)
    , solver(std::make_unique<Solver>())
  {
    solver->x.reinit(stencil.partitioner->locally_owned_range(),
                     stencil.communicator.get());
    solver->b.reinit(solver->x);
    solver->inverse_diagonal.get_vector().reinit(solver->x);
  }

  template <int dim>
  StencilHelmholtz<dim>::~StencilHelmholtz() = default;

  template <int dim>
  std::vector<Position>
  StencilHelmholtz<dim>::wall_points() const
  {
    std::vector<Position> points;
    for (std::size_t f = stencil.first_wall;
         f < stencil.faces.size() && !has_null_space;
         ++f)
      points.push_back(to_position(stencil.faces[f].center));
    return points;
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::add_laplacian(const double        factor,
                                       const double *const values,
                                       const double       *on_walls,
                                       double *const       result)
  {
    double *const integrals = solver->b.begin();
    laplacian.apply(values, integrals);
    for (std::size_t f = stencil.first_wall;
         f < stencil.faces.size() && on_walls != nullptr;
         ++f)
      integrals[stencil.faces[f].inner] += laplacian.weight(f) * *on_walls++;
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      result[cell] += factor * integrals[cell] / stencil.volumes[cell];
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::gradient(const double *const values,
                                  const double       *on_walls,
                                  FaceVector         &result)
  {
    StencilField<dim> &field = StencilField<dim>::of(result);
    laplacian.gradient(values, field);
    if (on_walls == nullptr)
      return;
    for (std::size_t f = stencil.first_wall; f < stencil.faces.size(); ++f)
      field.on_faces[f] +=
        laplacian.weight(f) * *on_walls++ / stencil.faces[f].area;
    if (dim == 1)
      field.average_faces();
  }

  template <int dim>
  bool
  StencilHelmholtz<dim>::take_coefficient(const double *const coefficient)
  {
    double stiffest = 0;
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      {
        inertia[cell] = coefficient[cell] * stencil.volumes[cell];
        solver->inverse_diagonal.get_vector().local_element(cell) =
          1 / (diagonal[cell] + inertia[cell]);
        stiffest = std::max(stiffest, stiffness(cell));
      }

    // From here on the iterations that multigrid saves outweigh its set-up.
    constexpr double multigrid_stiffness = 100;
    return MPI::max(stiffest, stencil.communicator.get()) > multigrid_stiffness;
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::make_preconditioner(const double *const coefficient)
  {
    solver->multigrid.reset();
    rounded_coefficient = -1;
    if (take_coefficient(coefficient))
      make_multigrid();
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::prepare(const double *values,
                                 const double  uniform_value)
  {
    std::vector<double> uniform(stencil.n_owned, uniform_value);
    if (values == nullptr)
      values = uniform.data();
    const double mean = stencil.integral(values) / mesh.volume;

    // A source of mean zero forces x = 0 in a cell that leaks. So the leak
    // makes a singular matrix regular, and changes nothing else.
    const bool leaks = has_null_space && mean == 0;
    if (leaks && stencil.communicator.is_root())
      {
        uniform[0] = std::pow(stencil.size(0), -2);
        values     = uniform.data();
      }
    if (leaks || !data.has_changing_coefficient)
      return make_preconditioner(values);

    if (const double rounded =
          mean > 0 ? std::exp2(std::round(std::log2(mean))) : 0;
        rounded != rounded_coefficient)
      {
        make_preconditioner(
          std::vector<double>(stencil.n_owned, rounded).data());
        rounded_coefficient = rounded;
      }
    take_coefficient(values);
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::make_multigrid()
  {
    const auto number = [&](const unsigned int cell) {
      return stencil.partitioner->local_to_global(cell);
    };

    TrilinosWrappers::SparseMatrix &matrix = solver->two_point_matrix;
    if (matrix.m() == 0)
      {
        TrilinosWrappers::SparsityPattern pattern(
          stencil.partitioner->locally_owned_range(),
          stencil.communicator.get(),
          2 * dim + 1);
        for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
          {
            pattern.add(number(cell), number(cell));
            for (const auto &side : stencil.sides[cell])
              pattern.add(number(cell), number(side.neighbor));
          }
        pattern.compress();
        matrix.reinit(pattern);
      }

    matrix = 0;
    for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
      {
        matrix.add(number(cell), number(cell), diagonal[cell] + inertia[cell]);
        for (const auto &side : stencil.sides[cell])
          if (!stencil.is_wall(side.face))
            matrix.add(number(cell),
                       number(side.neighbor),
                       -laplacian.weight(side.face));
      }
    matrix.compress(VectorOperation::add);

    TrilinosWrappers::PreconditionAMG::AdditionalData options;
    options.aggregation_threshold = 0.02;
    solver->multigrid.emplace().initialize(matrix, options);
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::vmult(DistributedVector       &result,
                               const DistributedVector &x) const
  {
    laplacian.apply(x.begin(), result.begin());
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      result.local_element(cell) =
        inertia[cell] * x.local_element(cell) - result.local_element(cell);
  }

  template <int dim>
  void
  StencilHelmholtz<dim>::solve_prepared(const double *const right_hand_side,
                                        double *const       solution)
  {
    DistributedVector &x = solver->x;
    DistributedVector &b = solver->b;
    for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
      b.local_element(cell) = right_hand_side[cell] * stencil.volumes[cell];

    // The solver's products must neither overflow nor vanish.
    const double scale = b.l1_norm();
    if (!std::isfinite(scale))
      throw RunError("a value is no longer finite");
    if (scale < 1e-300)
      {
        std::fill_n(solution, stencil.n_owned, 0.);
        return;
      }
    b /= scale;
    history.guess(
      [&](const double *const values, double *const result) {
        laplacian.apply(values, result);
      },
      inertia.data(),
      b.begin(),
      stencil.communicator,
      x.begin());

    SolverControl control(1000, data.tolerance * b.l2_norm(), false, false);
    PrimitiveVectorMemory<DistributedVector> memory;
    SolverBicgstab<DistributedVector>        bicgstab(
      control,
      memory,
      SolverBicgstab<DistributedVector>::AdditionalData(
        /*exact_residual=*/false, std::numeric_limits<double>::min()));
    try
      {
        if (solver->multigrid)
          bicgstab.solve(*this, x, b, *solver->multigrid);
        else
          bicgstab.solve(*this, x, b, solver->inverse_diagonal);
      }
    catch (const SolverControl::NoConvergence &)
      {
        throw RunError("the linear solver did not converge; use a connected "
                       "mesh of less distorted cells");
      }

    if (control.last_step() > 0)
      history.add(x.begin());
    kernels::combine(scale, x.begin(), 0, x.begin(), stencil.n_owned, solution);
  }

  template class StencilHelmholtz<1>;
  template class StencilHelmholtz<2>;
  template class StencilHelmholtz<3>;
} // namespace coalesce

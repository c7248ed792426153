#pragma once

#include "base/points.h"
#include "base/reductions.h"
#include "discretization/general/solution_history.h"
#include "discretization/general/stencil_laplacian.h"

#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/solver_bicgstab.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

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
                     const AdditionalData &data)
      : DiffusionScheme(mesh, data)
      , stencil(stencil)
      , laplacian(stencil, data.wall_length)
      , diagonal(laplacian.diagonal())
      , inertia(stencil.n_owned)
      , history(stencil.n_owned)
    {
      x.reinit(stencil.partitioner->locally_owned_range(),
               stencil.communicator.get());
      b.reinit(x);
      inverse_diagonal.get_vector().reinit(x);
    }

    std::vector<Position>
    wall_points() const override
    {
      std::vector<Position> points;
      for (std::size_t f = stencil.first_wall;
           f < stencil.faces.size() && !has_null_space;
           ++f)
        points.push_back(to_position(stencil.faces[f].center));
      return points;
    }

    void
    add_laplacian(const double        factor,
                  const double *const values,
                  const double       *on_walls,
                  double *const       result) override
    {
      double *const integrals = b.begin();
      laplacian.apply(values, integrals);
      for (std::size_t f = stencil.first_wall;
           f < stencil.faces.size() && on_walls != nullptr;
           ++f)
        integrals[stencil.faces[f].inner] += laplacian.weight(f) * *on_walls++;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        result[cell] += factor * integrals[cell] / stencil.volumes[cell];
    }

    void
    gradient(const double *const values,
             const double       *on_walls,
             FaceVector         &result) override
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
    vmult(DistributedVector &result, const DistributedVector &values) const
    {
      laplacian.apply(values.begin(), result.begin());
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        result.local_element(cell) =
          inertia[cell] * values.local_element(cell) -
          result.local_element(cell);
    }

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
    prepare(const double *values, const double uniform_value) override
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

    void
    solve_prepared(const double *const right_hand_side,
                   double *const       solution) override
    {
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

      dealii::SolverControl control(
        1000, data.tolerance * b.l2_norm(), false, false);
      dealii::PrimitiveVectorMemory<DistributedVector> memory;
      dealii::SolverBicgstab<DistributedVector>        bicgstab(
        control,
        memory,
        dealii::SolverBicgstab<DistributedVector>::AdditionalData(
          /*exact_residual=*/false, std::numeric_limits<double>::min()));
      try
        {
          if (multigrid)
            bicgstab.solve(*this, x, b, *multigrid);
          else
            bicgstab.solve(*this, x, b, inverse_diagonal);
        }
      catch (const dealii::SolverControl::NoConvergence &)
        {
          throw RunError("the linear solver did not converge; use a connected "
                         "mesh of less distorted cells");
        }

      if (control.last_step() > 0)
        history.add(x.begin());
      kernels::scale(scale, x.begin(), stencil.n_owned, solution);
    }

    /// Returns whether multigrid is worth making.
    bool
    take_coefficient(const double *const coefficient)
    {
      double stiffest = 0;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          inertia[cell] = coefficient[cell] * stencil.volumes[cell];
          inverse_diagonal.get_vector().local_element(cell) =
            1 / (diagonal[cell] + inertia[cell]);
          stiffest = std::max(stiffest, stiffness(cell));
        }

      // From here on the iterations that multigrid saves outweigh its set-up.
      constexpr double multigrid_stiffness = 100;
      return MPI::max(stiffest, stencil.communicator.get()) >
             multigrid_stiffness;
    }

    /// Take the @p coefficient, and make the preconditioner for it.
    void
    make_preconditioner(const double *const coefficient)
    {
      multigrid.reset();
      rounded_coefficient = -1;
      if (take_coefficient(coefficient))
        make_multigrid();
    }

    void
    make_multigrid()
    {
      const auto number = [&](const unsigned int cell) {
        return stencil.partitioner->local_to_global(cell);
      };

      if (two_point_matrix.m() == 0)
        {
          dealii::TrilinosWrappers::SparsityPattern pattern(
            stencil.partitioner->locally_owned_range(),
            stencil.communicator.get(),
            expected_row_length(dim, stencil.n_owned));
          for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
            {
              pattern.add(number(cell), number(cell));
              for (const auto &side : stencil.sides[cell])
                pattern.add(number(cell), number(side.neighbor));
            }
          pattern.compress();
          two_point_matrix.reinit(pattern);
        }

      two_point_matrix = 0;
      for (unsigned int cell = 0; cell < stencil.n_owned; ++cell)
        {
          two_point_matrix.add(number(cell),
                               number(cell),
                               diagonal[cell] + inertia[cell]);
          for (const auto &side : stencil.sides[cell])
            if (!stencil.is_wall(side.face))
              two_point_matrix.add(number(cell),
                                   number(side.neighbor),
                                   -laplacian.weight(side.face));
        }
      two_point_matrix.compress(dealii::VectorOperation::add);

      dealii::TrilinosWrappers::PreconditionAMG::AdditionalData options;
      options.aggregation_threshold = 0.02;
      multigrid.emplace().initialize(two_point_matrix, options);
    }

    /// The two parts of the matrix's diagonal.
    std::vector<double> diagonal;
    std::vector<double> inertia;

    /// If c changes, the multigrid is for this rounded mean, and so can be
    /// kept.
    double rounded_coefficient = -1;

    SolutionHistory history;

    DistributedVector                         x;
    DistributedVector                         b;
    dealii::DiagonalMatrix<DistributedVector> inverse_diagonal;

    dealii::TrilinosWrappers::SparseMatrix                   two_point_matrix;
    std::optional<dealii::TrilinosWrappers::PreconditionAMG> multigrid;
  };
} // namespace coalesce

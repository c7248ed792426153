// Stokes flow in a box with slip walls, driven by the weight of a density:
//
//   -Laplace u + grad p = -weight n e_y,   div u = 0.
//
// This file is plain deal.II, and knows nothing of coalesce.

#pragma once

#include <deal.II/dofs/dof_tools.h>

#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_direct.h>
#include <deal.II/lac/sparse_matrix.h>

namespace Step8
{
  using namespace dealii;

  // Taylor-Hood elements. The matrix is factored once.
  class Stokes
  {
  public:
    // The walls must have the boundary ids of a colorized box.
    Stokes(const Triangulation<2> &triangulation, const double weight)
      : dof_handler(triangulation)
      , weight(weight)
    {
      dof_handler.distribute_dofs(fe);
      solution.reinit(dof_handler.n_dofs());
      make_constraints();
      assemble_matrix();
    }

    // The density has one value for each active cell.
    void
    solve(const Vector<double> &density)
    {
      FEValues<2> values(fe, QGauss<2>(3), update_values | update_JxW_values);
      Vector<double>                       load(fe.n_dofs_per_cell());
      std::vector<types::global_dof_index> dofs(load.size());
      solution = 0;
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          values.reinit(cell);
          load = 0;
          for (const unsigned int q : values.quadrature_point_indices())
            for (const unsigned int i : values.dof_indices())
              load(i) -= weight * density(cell->active_cell_index()) *
                         values[velocity].value(i, q)[1] * values.JxW(q);
          cell->get_dof_indices(dofs);
          constraints.distribute_local_to_global(load, dofs, solution);
        }
      factors.solve(solution);
      constraints.distribute(solution);
    }

    // The largest component of the velocity at a node.
    double
    largest_speed() const
    {
      double largest = 0;
      for (const auto dof :
           DoFTools::extract_dofs(dof_handler, fe.component_mask(velocity)))
        largest = std::max(largest, std::abs(solution(dof)));
      return largest;
    }

    // The components are u_x, u_y and p.
    const FESystem<2> fe{FE_Q<2>(2), 2, FE_Q<2>(1), 1};
    DoFHandler<2>     dof_handler;
    Vector<double>    solution;

  private:
    // No normal velocity on the walls, and the pressure zero at one node.
    void
    make_constraints()
    {
      for (types::boundary_id wall = 0; wall < 4; ++wall)
        DoFTools::make_zero_boundary_constraints(
          dof_handler,
          wall,
          constraints,
          fe.component_mask(FEValuesExtractors::Scalar(wall / 2)));
      constraints.add_line(
        DoFTools::extract_dofs(dof_handler, fe.component_mask(pressure))
          .nth_index_in_set(0));
      constraints.close();
    }

    void
    assemble_matrix()
    {
      DynamicSparsityPattern entries(dof_handler.n_dofs());
      DoFTools::make_sparsity_pattern(dof_handler, entries, constraints);
      SparsityPattern pattern;
      pattern.copy_from(entries);
      SparseMatrix<double> matrix(pattern);

      FEValues<2>                          values(fe,
                         QGauss<2>(3),
                         update_values | update_gradients | update_JxW_values);
      const auto                          &u = values[velocity];
      const auto                          &p = values[pressure];
      FullMatrix<double>                   local(fe.n_dofs_per_cell());
      std::vector<types::global_dof_index> dofs(local.m());
      for (const auto &cell : dof_handler.active_cell_iterators())
        {
          values.reinit(cell);
          local = 0;
          for (const unsigned int q : values.quadrature_point_indices())
            for (const unsigned int i : values.dof_indices())
              for (const unsigned int j : values.dof_indices())
                local(i, j) +=
                  (scalar_product(u.gradient(i, q), u.gradient(j, q)) -
                   u.divergence(i, q) * p.value(j, q) -
                   p.value(i, q) * u.divergence(j, q)) *
                  values.JxW(q);
          cell->get_dof_indices(dofs);
          constraints.distribute_local_to_global(local, dofs, matrix);
        }
      factors.initialize(matrix);
    }

    const FEValuesExtractors::Vector velocity{0};
    const FEValuesExtractors::Scalar pressure{2};
    const double                     weight;
    AffineConstraints<double>        constraints;
    SparseDirectUMFPACK              factors;
  };
} // namespace Step8

#pragma once

#include <coalesce/operators.h>
#include <coalesce/simulation.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/dofs/dof_renumbering.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

/// A user's mesh of [-2.5, 2.5]^dim on all ranks. It is numbered along a
/// space-filling curve, and on one rank at random.
template <int dim>
class UsersMesh
{
public:
  using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

  explicit UsersMesh(const unsigned int refinements)
    : cells(1U << refinements)
  {
    dealii::GridGenerator::hyper_cube(triangulation, -2.5, 2.5);
    triangulation.refine_global(refinements);
    dof_handler.distribute_dofs(dealii::FE_DGQ<dim>(0));
    if (dof_handler.n_locally_owned_dofs() == dof_handler.n_dofs())
      dealii::DoFRenumbering::random(dof_handler);
  }

  /// The values of @p function at the cell centres.
  Vector
  sample(
    const std::function<double(const dealii::Point<dim> &)> &function) const
  {
    Vector vector(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        vector(cell->dof_index(0)) = function(cell->center());
    return vector;
  }

  /// A vector of a @p simulation that has the same cells, all on this rank.
  Vector
  copy(const coalesce::Simulation<dim> &simulation,
       const std::string               &name = "density") const
  {
    const Vector &values = simulation.get_vector(name);
    return sample([&](const dealii::Point<dim> &p) {
      const auto index = [&](const int d) {
        return static_cast<unsigned int>((p[d] + 2.5) / 5 * cells);
      };
      return values(index(0) + (dim - 1) * cells * index(dim - 1));
    });
  }

  static double
  distance(Vector first, const Vector &second)
  {
    return (first -= second).linfty_norm();
  }

  const unsigned int                           cells;
  dealii::parallel::shared::Triangulation<dim> triangulation{
    MPI_COMM_WORLD,
    dealii::Triangulation<dim>::none,
    false,
    dealii::parallel::shared::Triangulation<dim>::partition_zorder};
  dealii::DoFHandler<dim> dof_handler{triangulation};
};

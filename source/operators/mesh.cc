#include <coalesce/operators/mesh.h>

#include "discretization/triangulated.h"

namespace coalesce
{
  using namespace dealii;

  template <int dim>
  struct FiniteVolumeMesh<dim>::Numbering : MatchedMesh
  {
    /// Owns the discretization's cells, and has the user's as its ghosts.
    DistributedVector exchange = {};
  };

  template <int dim>
  FiniteVolumeMesh<dim>::FiniteVolumeMesh(const DoFHandler<dim> &dof_handler,
                                          const Boundary         boundary)
    : FiniteVolumeMesh(dof_handler, boundary, false)
  {}

  template <int dim>
  FiniteVolumeMesh<dim>::FiniteVolumeMesh(const DoFHandler<dim> &dof_handler,
                                          const Boundary         boundary,
                                          const bool must_be_uniform)
    : numbering(std::make_shared<Numbering>(
        Numbering{match_mesh(dof_handler, boundary, must_be_uniform)}))
  {
    shared_discretization = numbering->discretization;

    std::vector<types::global_dof_index> sorted = numbering->cells;
    std::sort(sorted.begin(), sorted.end());
    IndexSet users_cells(discretization().n_cells);
    users_cells.add_indices(sorted.begin(), sorted.end());
    numbering->exchange.reinit(locally_owned_cells(discretization()),
                               users_cells,
                               discretization().communicator.get());
  }

  template <int dim>
  void
  FiniteVolumeMesh<dim>::require_same(const FiniteVolumeMesh &other) const
  {
    if (shared_discretization != other.shared_discretization)
      throw InputError(
        "",
        "the operands were made from different mesh objects; use one for all");
  }

  template <int dim>
  const std::vector<types::global_dof_index> &
  FiniteVolumeMesh<dim>::owned_dofs(const std::size_t vector_size) const
  {
    if (vector_size != discretization().n_cells)
      throw InputError("",
                       "the vector has " + std::to_string(vector_size) +
                         " entries for " +
                         std::to_string(discretization().n_cells) +
                         " cells; size it for the mesh's DoFHandler");
    return numbering->dofs;
  }

  template <int dim>
  std::vector<double>
  FiniteVolumeMesh<dim>::to_our_order(const std::vector<double> &values) const
  {
    DistributedVector &exchange = numbering->exchange;
    exchange                    = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
      exchange(numbering->cells[k]) = values[k];
    exchange.compress(VectorOperation::add);
    return {exchange.begin(), exchange.end()};
  }

  template <int dim>
  std::vector<double>
  FiniteVolumeMesh<dim>::to_users_order(const std::vector<double> &values) const
  {
    DistributedVector &exchange = numbering->exchange;
    std::copy(values.begin(), values.end(), exchange.begin());
    exchange.update_ghost_values();
    std::vector<double> result(numbering->cells.size());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] = std::as_const(exchange)(numbering->cells[k]);
    exchange.zero_out_ghost_values();
    return result;
  }

  template class FiniteVolumeMesh<1>;
  template class FiniteVolumeMesh<2>;
  template class FiniteVolumeMesh<3>;
} // namespace coalesce

#pragma once

#include "discretization/discretization.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/la_parallel_vector.h>

// Where a Discretization meets deal.II's meshes and vectors. Their headers are
// slow to compile, so discretization.h does without them.
namespace coalesce
{
  using DistributedVector = dealii::LinearAlgebra::distributed::Vector<double>;

  /// What the back ends of make_discretization() are besides: a deal.II mesh.
  template <int dim>
  class Triangulated
  {
  public:
    virtual ~Triangulated() = default;

    /// One unknown in each cell, numbered as the cells are. A back end may make
    /// it on the first call, which is therefore collective.
    virtual const dealii::DoFHandler<dim> &
    get_dof_handler() const = 0;
  };

  /// A back end for a user's DoFHandler, whose numbering and partition may be
  /// any.
  struct MatchedMesh
  {
    std::shared_ptr<const Discretization> discretization;

    /// For each of the user's cells on this rank, its degree of freedom and its
    /// number in the discretization.
    std::vector<dealii::types::global_dof_index> dofs;
    std::vector<dealii::types::global_dof_index> cells;
  };

  /// Throws an InputError if no back end can handle the mesh, or if it @p
  /// must_be_uniform and is not.
  template <int dim>
  MatchedMesh
  match_mesh(const dealii::DoFHandler<dim> &dof_handler,
             Boundary                       boundary,
             bool                           must_be_uniform);

  /// For a Trilinos pattern of cells and their neighbors. deal.II refuses any
  /// but zero
  /// on a rank that has no rows.
  inline unsigned int
  expected_row_length(const unsigned int dimension, const std::size_t n_rows)
  {
    return n_rows > 0 ? 2 * dimension + 1 : 0;
  }

  /// The numbers of this rank's cells.
  dealii::IndexSet
  locally_owned_cells(const Discretization &mesh);

  /// Give @p vector a zero for each of this rank's cells, and no ghosts.
  void
  initialize_vector(const Discretization &mesh, DistributedVector &vector);

  inline DistributedVector
  as_vector(const Discretization &mesh, const std::vector<double> &values)
  {
    DistributedVector vector;
    initialize_vector(mesh, vector);
    std::copy(values.begin(), values.end(), vector.begin());
    return vector;
  }
} // namespace coalesce

#pragma once

#include "discretization/triangulated.h"

// The back end for any Triangulation. This is the only header of its folder
// that is included from outside.
namespace coalesce
{
  template <int dim>
  std::shared_ptr<Discretization>
  make_general_mesh(const Sections::Mesh &mesh,
                    const Communicator   &communicator);

  /// For a @p dof_handler with one unknown in each cell.
  template <int dim>
  MatchedMesh
  match_general_mesh(const dealii::DoFHandler<dim> &dof_handler,
                     Boundary                       boundary);
} // namespace coalesce

#pragma once

#include "discretization/triangulated.h"

// The back end for equal cells that fill a box. This is the only header of its
// folder that is included from outside.
namespace coalesce
{
  template <int dim>
  std::shared_ptr<Discretization>
  make_uniform_box(const Sections::Mesh &mesh,
                   const Communicator   &communicator);

  /// For a @p dof_handler with one unknown in each cell. Throws an InputError
  /// on all ranks unless it is on such a mesh.
  template <int dim>
  MatchedMesh
  match_uniform_box(const dealii::DoFHandler<dim> &dof_handler,
                    Boundary                       boundary);
} // namespace coalesce

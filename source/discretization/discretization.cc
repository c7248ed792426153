#include "discretization/triangulated.h"
#include "discretization/uniform/uniform_box.h"

// The one place that chooses among the back ends.
namespace coalesce
{
  std::shared_ptr<const Discretization>
  make_discretization(const Settings     &settings,
                      const Communicator &communicator)
  {
    return settings.dimension == 1 ?
             make_uniform_box<1>(settings.mesh, communicator) :
             make_uniform_box<2>(settings.mesh, communicator);
  }

  template <int dim>
  MatchedMesh
  match_mesh(const dealii::DoFHandler<dim> &dof_handler,
             const Boundary                 boundary)
  {
    return match_uniform_box(dof_handler, boundary);
  }

  dealii::IndexSet
  locally_owned_cells(const Discretization &mesh)
  {
    dealii::IndexSet owned(mesh.n_cells);
    owned.add_range(mesh.first_cell, mesh.first_cell + mesh.n_local_cells);
    return owned;
  }

  void
  initialize_vector(const Discretization &mesh, DistributedVector &vector)
  {
    try
      {
        vector.reinit(locally_owned_cells(mesh), mesh.communicator.get());
      }
    catch (const dealii::StandardExceptions::ExcOutOfMemory &)
      {
        throw std::bad_alloc();
      }
  }

  template MatchedMesh
  match_mesh(const dealii::DoFHandler<1> &, Boundary);
  template MatchedMesh
  match_mesh(const dealii::DoFHandler<2> &, Boundary);
} // namespace coalesce

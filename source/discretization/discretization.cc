#include "discretization/general/general_mesh.h"
#include "discretization/uniform/uniform_box.h"
#include "geometry/box.h"

#include <deal.II/fe/fe.h>

// The one place that chooses among the back ends.
namespace coalesce
{
  namespace
  {
    template <int dim>
    std::shared_ptr<Discretization>
    make_back_end(const Sections::Mesh &mesh, const Communicator &communicator)
    {
      return is_uniform_box(mesh) ? make_uniform_box<dim>(mesh, communicator) :
                                    make_general_mesh<dim>(mesh, communicator);
    }
  } // namespace

  std::shared_ptr<Discretization>
  make_discretization(const Sections::Mesh &mesh,
                      const unsigned int    dimension,
                      const Communicator   &communicator)
  {
    return dimension == 1 ? make_back_end<1>(mesh, communicator) :
           dimension == 2 ? make_back_end<2>(mesh, communicator) :
                            make_back_end<3>(mesh, communicator);
  }

  template <int dim>
  MatchedMesh
  match_mesh(const dealii::DoFHandler<dim> &dof_handler,
             const Boundary                 boundary,
             const bool                     must_be_uniform)
  {
    if (!dof_handler.has_active_dofs())
      throw InputError(
        "",
        "the DoFHandler has no degrees of freedom yet; distribute FE_DGQ(0)");
    for (unsigned int k = 0; k < dof_handler.get_fe_collection().size(); ++k)
      if (dof_handler.get_fe(k).n_dofs_per_cell() != 1)
        throw InputError(
          "",
          "the DoFHandler has the element " + dof_handler.get_fe(k).get_name() +
            "; the operators need FE_DGQ(0), or FE_SimplexDGP(0) on simplices");

    try
      {
        return match_uniform_box(dof_handler, boundary);
      }
    catch (const InputError &)
      {
        if (must_be_uniform || boundary == Boundary::periodic)
          throw;
      }
    return match_general_mesh(dof_handler, boundary);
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
  match_mesh(const dealii::DoFHandler<1> &, Boundary, bool);
  template MatchedMesh
  match_mesh(const dealii::DoFHandler<2> &, Boundary, bool);
  template MatchedMesh
  match_mesh(const dealii::DoFHandler<3> &, Boundary, bool);

} // namespace coalesce

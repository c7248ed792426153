#include "base/deal_ii_versions.h"
#include "base/reductions.h"
#include "discretization/uniform/uniform_box.h"

#include <deal.II/dofs/dof_accessor.h>

#include <deal.II/fe/fe.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    [[noreturn]] void
    refuse(const std::string &fault)
    {
      throw InputError(
        "",
        fault +
          "; a UniformMesh and periodic boundaries need equal, axis-parallel "
          "cells that fill a box, at least two along each axis. Take a "
          "FiniteVolumeMesh with walls for any other");
    }

    /// The box around the mesh, divided by the widest cell.
    template <int dim>
    Sections::Mesh
    measure_box(const DoFHandler<dim> &dof_handler,
                const Communicator    &communicator,
                const Boundary         boundary)
    {
      Sections::Mesh mesh = {{}, {}, {}, boundary};
      for (int d = 0; d < dim; ++d)
        {
          std::array<double, 3> largest;
          largest.fill(-std::numeric_limits<double>::infinity());
          for (const auto &cell : dof_handler.active_cell_iterators())
            if (cell->is_locally_owned())
              {
                const auto [lower, upper] =
                  cell->bounding_box().get_boundary_points();
                largest = {std::max(largest[0], -lower[d]),
                           std::max(largest[1], upper[d]),
                           std::max(largest[2], upper[d] - lower[d])};
              }
          MPI::max(ArrayView<const double>(largest.data(), largest.size()),
                   communicator.get(),
                   ArrayView<double>(largest.data(), largest.size()));
          mesh.lower_corner.push_back(-largest[0]);
          mesh.upper_corner.push_back(largest[1]);
          mesh.cells.push_back(
            std::lround((largest[0] + largest[1]) / largest[2]));
          if (mesh.cells.back() < 2)
            refuse("the mesh is one cell wide");
        }
      return mesh;
    }

    /// The number in @p box of the cell that coincides with @p cell.
    template <int dim, typename Cell>
    std::size_t
    locate(const Cell &cell, const Discretization &box)
    {
      if (cell->n_vertices() != GeometryInfo<dim>::vertices_per_cell)
        refuse("the mesh has triangles");
      std::size_t number = 0;
      for (int d = dim - 1; d >= 0; --d)
        {
          const Axis  &axis = box.bounding_box[d];
          const double index =
            std::floor((cell->center()[d] - axis.lower) / axis.spacing());
          for (const unsigned int v : cell->vertex_indices())
            if (std::abs(std::abs(cell->vertex(v)[d] - axis.center(index)) /
                           axis.spacing() -
                         0.5) > 1e-6)
              refuse("the mesh is graded, locally refined or distorted");
          number = number * axis.cells + static_cast<std::size_t>(index);
        }
      return number;
    }
  } // namespace

  template <int dim>
  MatchedMesh
  match_uniform_box(const DoFHandler<dim> &dof_handler, const Boundary boundary)
  {
    const Communicator communicator = Communicator::duplicate_of(
      communicator_of(dof_handler.get_triangulation()));
    MatchedMesh match = {
      make_uniform_box<dim>(measure_box(dof_handler, communicator, boundary),
                            communicator),
      {},
      {}};

    communicator.together([&] {
      std::vector<types::global_dof_index> dof(1);
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            cell->get_dof_indices(dof);
            match.dofs.push_back(dof[0]);
            match.cells.push_back(locate<dim>(cell, *match.discretization));
          }
    });
    if (dof_handler.n_dofs() != match.discretization->n_cells)
      refuse("the mesh does not fill its bounding box");
    return match;
  }

  template MatchedMesh
  match_uniform_box(const DoFHandler<1> &, Boundary);
  template MatchedMesh
  match_uniform_box(const DoFHandler<2> &, Boundary);
  template MatchedMesh
  match_uniform_box(const DoFHandler<3> &, Boundary);
} // namespace coalesce

#include "base/deal_ii_versions.h"
#include "uniform_mesh_layout.h"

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
        fault + "; the operators need FE_DGQ(0) on equal, axis-parallel cells "
                "that fill a box, at least two along each axis, as "
                "GridGenerator::subdivided_hyper_rectangle() makes them");
    }

    /// The box around the mesh, divided by the widest cell.
    template <int dim>
    Settings::Mesh
    measure_box(const DoFHandler<dim> &dof_handler,
                const Communicator    &communicator,
                const Boundary         boundary)
    {
      Settings::Mesh mesh = {{}, {}, {}, boundary};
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
          communicator.max(largest.data(), largest.size());
          mesh.lower_corner.push_back(-largest[0]);
          mesh.upper_corner.push_back(largest[1]);
          mesh.cells.push_back(
            std::lround((largest[0] + largest[1]) / largest[2]));
          if (mesh.cells.back() < 2)
            refuse("the mesh is one cell wide");
        }
      return mesh;
    }

    /// The number in @p partition of the cell that coincides with @p cell.
    template <int dim, typename Cell>
    std::size_t
    locate(const Cell &cell, const Partition<dim> &partition)
    {
      if (cell->n_vertices() != GeometryInfo<dim>::vertices_per_cell)
        refuse("the mesh has triangles");
      std::size_t number = 0;
      for (int d = dim - 1; d >= 0; --d)
        {
          const Axis  &axis = partition.axes[d];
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
  UniformMesh<dim>::UniformMesh(const DoFHandler<dim> &dof_handler,
                                const Boundary         boundary)
  {
    if (!dof_handler.has_active_dofs())
      refuse("the DoFHandler has no degrees of freedom yet");
    if (dof_handler.get_fe_collection().size() != 1 ||
        dof_handler.get_fe().n_dofs_per_cell() != 1)
      refuse("the DoFHandler has the element " +
             dof_handler.get_fe().get_name());

    const Communicator communicator = Communicator::duplicate_of(
      communicator_of(dof_handler.get_triangulation()));
    shared_layout = std::make_shared<Layout>(
      Layout{{measure_box(dof_handler, communicator, boundary), communicator},
             {},
             {},
             {}});
    auto &[partition, dofs, cells, exchange] = *shared_layout;
    communicator.together([&, layout = shared_layout.get()] {
      std::vector<types::global_dof_index> dof(1);
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            cell->get_dof_indices(dof);
            layout->dofs.push_back(dof[0]);
            layout->cells.push_back(locate(cell, layout->partition));
          }
    });
    if (dof_handler.n_dofs() != partition.n_cells())
      refuse("the mesh does not fill its bounding box");

    IndexSet owned(partition.n_cells());
    owned.add_range(partition.first_cell(),
                    partition.first_cell() + partition.n_local_cells());
    std::vector<types::global_dof_index> sorted = cells;
    std::sort(sorted.begin(), sorted.end());
    IndexSet users(partition.n_cells());
    users.add_indices(sorted.begin(), sorted.end());
    exchange.reinit(owned, users, communicator.get());
  }

  template <int dim>
  const std::vector<types::global_dof_index> &
  UniformMesh<dim>::owned_dofs(const std::size_t vector_size) const
  {
    if (vector_size != layout().partition.n_cells())
      throw InputError("",
                       "the vector has " + std::to_string(vector_size) +
                         " entries for " +
                         std::to_string(layout().partition.n_cells()) +
                         " cells; size it for the mesh's DoFHandler");
    return layout().dofs;
  }

  template <int dim>
  std::vector<double>
  UniformMesh<dim>::to_our_order(const std::vector<double> &values) const
  {
    auto &exchange = shared_layout->exchange;
    exchange       = 0;
    for (std::size_t k = 0; k < values.size(); ++k)
      exchange(layout().cells[k]) = values[k];
    exchange.compress(VectorOperation::add);
    return {exchange.begin(), exchange.end()};
  }

  template <int dim>
  std::vector<double>
  UniformMesh<dim>::to_users_order(const std::vector<double> &values) const
  {
    auto &exchange = shared_layout->exchange;
    std::copy(values.begin(), values.end(), exchange.begin());
    exchange.update_ghost_values();
    std::vector<double> result(layout().cells.size());
    for (std::size_t k = 0; k < result.size(); ++k)
      result[k] = std::as_const(exchange)(layout().cells[k]);
    exchange.zero_out_ghost_values();
    return result;
  }

  template class UniformMesh<1>;
  template class UniformMesh<2>;
} // namespace coalesce

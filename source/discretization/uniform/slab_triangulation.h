#pragma once

#include "geometry/partition.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_description.h>

namespace coalesce
{
  /// The deal.II mesh of a Partition, with one degree of freedom on each cell,
  /// numbered as the Partition numbers its cells.
  template <int dim>
  class SlabTriangulation
  {
  public:
    explicit SlabTriangulation(const Partition<dim> &partition)
    {
      const auto slab = describe_slab(partition);
      // A plain Triangulation can be copied and refined, and all of deal.II's
      // tools take it.
      if (partition.communicator.size() == 1)
        {
          triangulation = std::make_unique<dealii::Triangulation<dim>>();
          triangulation->create_triangulation(slab.coarse_cell_vertices,
                                              slab.coarse_cells,
                                              dealii::SubCellData());
        }
      else
        {
          triangulation = std::make_unique<
            dealii::parallel::fullydistributed::Triangulation<dim>>(
            partition.communicator.get());
          triangulation->create_triangulation(slab);
        }

      dof_handler.reinit(*triangulation);
      dof_handler.distribute_dofs(dealii::FE_DGQ<dim>(0));
    }

    const dealii::DoFHandler<dim> &
    get_dof_handler() const
    {
      return dof_handler;
    }

  private:
    /// This rank's slab and one layer of ghost cells on each side. Describing
    /// it directly, no rank ever builds the whole mesh.
    static dealii::TriangulationDescription::Description<dim, dim>
    describe_slab(const Partition<dim> &partition)
    {
      const Axis       &cut   = partition.axes[dim - 1];
      const std::size_t begin = cut.first - (cut.first > 0 ? 1 : 0);
      const std::size_t end   = std::min(cut.first + cut.count + 1, cut.cells);
      const std::size_t width = partition.layer_size();

      // The distances in the numbering between neighbouring vertices.
      std::array<std::size_t, dim> strides = {1};
      for (int d = 1; d < dim; ++d)
        strides[d] = strides[d - 1] * (partition.axes[d - 1].cells + 1);

      dealii::TriangulationDescription::Description<dim, dim> description;
      description.comm = partition.communicator.get();
      description.settings =
        dealii::TriangulationDescription::Settings::default_setting;
      description.smoothing = dealii::Triangulation<dim>::none;
      description.cell_infos.resize(1);

      for (std::size_t layer = begin; layer <= end; ++layer)
        for (std::size_t i = 0; i < strides[dim - 1]; ++i)
          {
            dealii::Point<dim> vertex;
            for (int d = 0; d < dim - 1; ++d)
              vertex[d] = partition.axes[d].face(i / strides[d] %
                                                 (partition.axes[d].cells + 1));
            vertex[dim - 1] = cut.face(layer);
            description.coarse_cell_vertices.push_back(vertex);
          }

      for (std::size_t layer = begin; layer < end; ++layer)
        for (std::size_t i = 0; i < width; ++i)
          {
            dealii::CellData<dim> cell;
            for (unsigned int v = 0;
                 v < dealii::GeometryInfo<dim>::vertices_per_cell;
                 ++v)
              {
                cell.vertices[v] = 0;
                for (int d = 0; d < dim; ++d)
                  cell.vertices[v] +=
                    strides[d] *
                    ((d == dim - 1 ? layer - begin : partition.index(i, d)) +
                     (v >> d & 1));
              }
            description.coarse_cells.push_back(cell);

            const dealii::types::coarse_cell_id id = layer * width + i;
            description.coarse_cell_index_to_coarse_cell_id.push_back(id);

            dealii::TriangulationDescription::CellData<dim> info;
            info.id = dealii::CellId(id, std::vector<std::uint8_t>())
                        .template to_binary<dim>();
            info.subdomain_id = partition.communicator.rank() +
                                (layer < cut.first              ? -1 :
                                 layer >= cut.first + cut.count ? 1 :
                                                                  0);
            info.level_subdomain_id = info.subdomain_id;
            info.manifold_id        = dealii::numbers::flat_manifold_id;
            info.manifold_line_ids.fill(dealii::numbers::flat_manifold_id);
            info.manifold_quad_ids.fill(dealii::numbers::flat_manifold_id);
            description.cell_infos[0].push_back(info);
          }
      return description;
    }

    std::unique_ptr<dealii::Triangulation<dim>> triangulation;
    dealii::DoFHandler<dim>                     dof_handler;
  };
} // namespace coalesce

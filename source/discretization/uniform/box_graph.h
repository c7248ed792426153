#pragma once

#include "discretization/cell_graph.h"
#include "discretization/uniform/face_values.h"

namespace coalesce
{
  /// Call visit(inner, outer, axis, face, sign) for the edges of a box, axis by
  /// axis. The face counts from FaceValues::line(axis), and the sign is that of
  /// the direction from the inner cell to the outer.
  template <int dim, typename Visit>
  void
  for_each_box_edge(const Partition<dim> &partition, const Visit &visit)
  {
    const auto n     = static_cast<unsigned int>(partition.n_local_cells());
    const auto layer = static_cast<unsigned int>(partition.layer_size());
    for (int d = 0; d < dim; ++d)
      {
        const auto stride = static_cast<unsigned int>(partition.stride(d));
        const auto length =
          static_cast<unsigned int>(stride * partition.axes[d].count);
        const bool  wraps = d < dim - 1 && partition.is_periodic();
        std::size_t face  = stride;
        for (unsigned int line = 0; line < n; line += length, face += stride)
          for (unsigned int i = line; i < line + length; ++i, ++face)
            if (i + stride < line + length)
              visit(i, i + stride, d, face, 1.);
            else if (wraps)
              visit(i, i + stride - length, d, face, 1.);
      }
    const Neighbors neighbors = partition.neighbors(dim - 1);
    for (unsigned int side = 0; side < 2; ++side)
      for (unsigned int i = 0; i < layer && !neighbors.is_wall(side); ++i)
        visit(side * (n - layer) + i,
              n + side * layer + i,
              dim - 1,
              side * n + i,
              side == 0 ? -1. : 1.);
  }

  /// The @p partition must outlive the result.
  template <int dim>
  CellGraph
  make_box_graph(const Partition<dim> &partition)
  {
    const std::size_t n         = partition.n_local_cells();
    const std::size_t layer     = partition.layer_size();
    const Neighbors   neighbors = partition.neighbors(dim - 1);
    CellGraph         graph = {{}, n + 2 * layer, [=](double *const values) {
                         neighbors.exchange({values, values + n - layer},
                                            {values + n, values + n + layer},
                                            layer);
                       }};
    graph.get_components    = [&partition](const FaceVector &field,
                                        double           *components) {
      for_each_box_edge(partition,
                        [&](unsigned int /*inner*/,
                            unsigned int /*outer*/,
                            const int         axis,
                            const std::size_t face,
                            const double      sign) {
                          *components++ =
                            sign * FaceValues<dim>::of(field).line(axis)[face];
                        });
    };

    for (const Axis &axis : partition.axes)
      {
        const double area = partition.cell_volume() / axis.spacing();
        graph.runs.push_back({0, area, area / axis.spacing()});
      }
    graph.edges.reserve(dim * n + 2 * layer);
    for_each_box_edge(partition,
                      [&](const unsigned int inner,
                          const unsigned int outer,
                          const int          axis,
                          std::size_t /*face*/,
                          double /*sign*/) {
                        graph.edges.push_back({inner, outer});
                        graph.runs[axis].end = graph.edges.size();
                      });
    return graph;
  }
} // namespace coalesce

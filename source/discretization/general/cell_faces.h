#pragma once

#include "base/points.h"

#include <deal.II/grid/tria.h>
#include <deal.II/grid/tria_accessor.h>

// The faces and vertices of deal.II's cells, as a Stencil needs them.
namespace coalesce
{
  template <int dim>
  using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

  /// The area times a normal, and the centroid. A quadrilateral counts as
  /// four triangles around the mean of its vertices.
  template <int dim, typename FaceIterator>
  std::pair<dealii::Tensor<1, dim>, dealii::Point<dim>>
  measure_face(const FaceIterator &face)
  {
    if constexpr (dim == 1)
      return {dealii::Point<1>(1.), face->vertex(0)};
    else if constexpr (dim == 2)
      return {dealii::cross_product_2d(face->vertex(1) - face->vertex(0)),
              (face->vertex(0) + face->vertex(1)) / 2};
    else
      {
        const unsigned int n = face->n_vertices();
        dealii::Point<3>   middle;
        for (unsigned int v = 0; v < n; ++v)
          middle += face->vertex(v) / n;

        // deal.II numbers a quadrilateral's vertices row by row.
        const auto spoke = [&](const unsigned int k) {
          return face->vertex(n == 4 && k % 4 > 1 ? 5 - k : k % n) - middle;
        };
        dealii::Tensor<1, 3> normal;
        dealii::Tensor<1, 3> moment;
        double               area = 0;
        for (unsigned int k = 0; k < n; ++k)
          {
            const dealii::Tensor<1, 3> triangle =
              dealii::cross_product_3d(spoke(k), spoke(k + 1)) / 2;
            normal += triangle;
            area += triangle.norm();
            moment += triangle.norm() * (spoke(k) + spoke(k + 1)) / 3;
          }
        return {normal, middle + moment / area};
      }
  }

  /// Call visit(neighbor, face) for the active cells across the faces of @p
  /// cell, and with the cell itself for a wall.
  template <int dim, typename Visit>
  void
  for_each_side(const Cell<dim> &cell, const Visit &visit)
  {
    for (const unsigned int f : cell->face_indices())
      if (cell->at_boundary(f))
        visit(cell, cell->face(f));
      else if constexpr (dim == 1)
        {
          auto neighbor = cell->neighbor(f);
          while (neighbor->has_children())
            neighbor = neighbor->child(1 - f);
          visit(neighbor, cell->face(f));
        }
      else if (cell->face(f)->has_children())
        for (unsigned int part = 0; part < cell->face(f)->n_children(); ++part)
          {
            const auto neighbor = cell->neighbor_child_on_subface(f, part);
            visit(neighbor, neighbor->face(cell->neighbor_face_no(f)));
          }
      else
        visit(cell->neighbor(f), cell->face(f));
  }

  template <int dim>
  std::vector<Position>
  vertices_of(const Cell<dim> &cell)
  {
    std::vector<Position> vertices;
    for (const unsigned int v : cell->vertex_indices())
      vertices.push_back(to_position(cell->vertex(v)));
    return vertices;
  }

} // namespace coalesce

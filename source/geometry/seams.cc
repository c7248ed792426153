#include "geometry/seams.h"

#include "model/cell_averages.h"

#include <deal.II/base/bounding_box.h>

#include <deal.II/boost_adaptors/bounding_box.h>

#include <deal.II/grid/tria_accessor.h>
#include <deal.II/grid/tria_iterator.h>

#include <deal.II/numerics/rtree.h>

#include <array>
#include <iterator>

// Each boundary face is copied to just outside its cell and to just inside it.
// Another cell that meets the first copy touches the face, and one that meets
// the second overlaps the cell.

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// How far the copies lie from the face, for the size of the cell. It is
    /// above the rounding of nodes, and below any gap that is meant.
    constexpr double probe_distance = 1e-5;

    /// The copies are smaller by this factor, to stay clear of the neighbours
    /// at a re-entrant corner.
    constexpr double probe_size = 0.95;

    /// Convex; it may be a point or a segment.
    template <int dim>
    using Polygon = std::vector<Point<dim>>;

    template <int dim>
    struct Probe
    {
      Polygon<dim>   polygon;
      Tensor<1, dim> shift;
      int            cell;
      bool           is_inside;
    };

    template <int dim>
    Point<dim>
    center_of(const Polygon<dim> &polygon)
    {
      Point<dim> sum;
      for (const Point<dim> &point : polygon)
        sum += point;
      return sum / static_cast<double>(polygon.size());
    }

    /// Face @p f as simplices. A quadrilateral may be warped, and becomes four
    /// triangles around its centre.
    template <int dim>
    std::vector<Polygon<dim>>
    facets_of(const CellAccessor<dim> &cell, const unsigned int f)
    {
      Polygon<dim> corners;
      if constexpr (dim == 1)
        corners.push_back(cell.vertex(f));
      else
        for (unsigned int v = 0; v < cell.face(f)->n_vertices(); ++v)
          corners.push_back(cell.face(f)->vertex(v));

      std::vector<Polygon<dim>> facets;
      if (corners.size() < 4)
        facets.push_back(corners);
      else
        {
          std::swap(corners[2], corners[3]);
          for (unsigned int v = 0; v < 4; ++v)
            facets.push_back(Polygon<dim>{
              corners[v], corners[(v + 1) % 4], center_of(corners)});
        }
      return facets;
    }

    template <int dim>
    void
    add_probes(const CellAccessor<dim> &cell,
               const Polygon<dim>      &facet,
               std::vector<Probe<dim>> &probes)
    {
      const Point<dim> center  = center_of(facet);
      Tensor<1, dim>   outward = center - cell.center();
      // A long cell must not reach across a hole as small as its face.
      const double width = center.distance(facet[0]);
      if (dim > 1 && outward.norm() > width)
        outward *= width / outward.norm();

      for (const bool is_inside : {false, true})
        {
          const Tensor<1, dim> shift =
            (is_inside ? -probe_distance : probe_distance) * outward;
          Polygon<dim> polygon = facet;
          for (Point<dim> &point : polygon)
            point = center + probe_size * (point - center) + shift;
          probes.push_back({polygon, shift, cell.index(), is_inside});
        }
    }

    /// The simplex between a facet of a cell and the cell's centre.
    template <int dim>
    class Cone
    {
    public:
      Cone(const Polygon<dim> &facet, const Point<dim> &apex)
        : origin(facet[0])
      {
        Tensor<2, dim> edges;
        for (int d = 0; d < dim; ++d)
          edges[d] = (d + 1 < dim ? facet[d + 1] : apex) - origin;
        is_flat = determinant(edges) == 0;
        if (!is_flat)
          gradients = transpose(invert(edges));
      }

      /// The part of @p polygon inside, by Sutherland and Hodgman's algorithm.
      Polygon<dim>
      clip(Polygon<dim> polygon) const
      {
        if (is_flat)
          polygon.clear();
        for (int side = 0; side <= dim; ++side)
          {
            Polygon<dim> kept;
            for (std::size_t k = 0; k < polygon.size(); ++k)
              {
                const Point<dim> &from = polygon[k];
                const Point<dim> &to   = polygon[(k + 1) % polygon.size()];
                const double      a    = barycentric(from, side);
                const double      b    = barycentric(to, side);
                if (a >= 0)
                  kept.push_back(from);
                if ((a >= 0) != (b >= 0))
                  kept.push_back(from + a / (a - b) * (to - from));
              }
            polygon.swap(kept);
          }
        return polygon;
      }

    private:
      double
      barycentric(const Point<dim> &point, const int side) const
      {
        if (side < dim)
          return gradients[side] * (point - origin);
        double rest = 1;
        for (int d = 0; d < dim; ++d)
          rest -= gradients[d] * (point - origin);
        return rest;
      }

      Point<dim>     origin;
      Tensor<2, dim> gradients;
      bool           is_flat = false;
    };

    template <int dim>
    std::vector<Cone<dim>>
    cones_of(const CellAccessor<dim> &cell)
    {
      std::vector<Cone<dim>> cones;
      for (const unsigned int f : cell.face_indices())
        for (const Polygon<dim> &facet : facets_of<dim>(cell, f))
          cones.emplace_back(facet, cell.center());
      return cones;
    }

    template <int dim>
    std::string
    seam_message(const Point<dim> &point, const bool is_overlap)
    {
      // A coordinate that is zero up to rounding is shown as 0.
      constexpr double      rounding = 1e-12;
      std::array<double, 3> x        = {};
      for (int d = 0; d < dim; ++d)
        x[d] = std::abs(point[d]) > rounding * point.norm() ? point[d] : 0;
      const std::string place = place_text({x[0], x[1], dim, x[2]});
      return (is_overlap ? "parts of the mesh overlap near " + place +
                             ", so that region counts twice" :
                           "parts of the mesh touch near " + place +
                             " without sharing nodes, so a wall separates "
                             "them") +
             "; join them, in Gmsh with BooleanFragments or Coherence";
    }
  } // namespace

  template <int dim>
  std::optional<std::string>
  find_seam(const Triangulation<dim> &triangulation)
  {
    std::vector<Probe<dim>> probes;
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      for (const unsigned int f : cell->face_indices())
        if (cell->at_boundary(f))
          for (const Polygon<dim> &facet : facets_of<dim>(*cell, f))
            add_probes<dim>(*cell, facet, probes);

    using Leaf = std::pair<BoundingBox<dim>, unsigned int>;
    std::vector<Leaf> leaves;
    leaves.reserve(probes.size());
    for (unsigned int k = 0; k < probes.size(); ++k)
      leaves.emplace_back(BoundingBox<dim>(probes[k].polygon), k);
    const auto tree = pack_rtree(leaves);

    // Parts that overlap also touch, so only an overlap ends the search.
    std::optional<std::string> message;
    for (const auto &cell : triangulation.cell_iterators_on_level(0))
      {
        std::vector<Leaf> nearby;
        tree.query(boost::geometry::index::intersects(cell->bounding_box()),
                   std::back_inserter(nearby));
        if (nearby.empty())
          continue;
        for (const Cone<dim> &cone : cones_of<dim>(*cell))
          for (const Leaf &leaf : nearby)
            {
              const Probe<dim> &probe = probes[leaf.second];
              if (probe.cell == cell->index() || (message && !probe.is_inside))
                continue;
              const Polygon<dim> common = cone.clip(probe.polygon);
              if (common.empty())
                continue;
              message =
                seam_message(center_of(common) - probe.shift, probe.is_inside);
              if (probe.is_inside)
                return message;
            }
      }
    return message;
  }

  template std::optional<std::string>
  find_seam(const Triangulation<1> &);
  template std::optional<std::string>
  find_seam(const Triangulation<2> &);
  template std::optional<std::string>
  find_seam(const Triangulation<3> &);
} // namespace coalesce

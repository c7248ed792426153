#include "geometry/element_list.h"

#include "base/text.h"

#include <cmath>
#include <map>
#include <utility>

namespace coalesce::mesh_files
{
  namespace
  {
    const std::map<Shape, Topology> topologies = {
      {Shape::point, {0, {0}, {0}, {}}},
      {Shape::line, {1, {0, 1}, {1, 0}, {{0}, {1}}}},
      {Shape::triangle, {2, {0, 1, 2}, {0, 2, 1}, {{0, 1}, {1, 2}, {2, 0}}}},
      {Shape::quadrilateral,
       {2, {0, 1, 3, 2}, {0, 3, 1, 2}, {{0, 1}, {1, 3}, {3, 2}, {2, 0}}}},
      {Shape::tetrahedron,
       {3,
        {0, 1, 2, 3},
        {0, 2, 1, 3},
        {{0, 2, 1}, {0, 1, 3}, {1, 2, 3}, {0, 3, 2}}}},
      {Shape::hexahedron,
       {3,
        {0, 1, 3, 2, 4, 5, 7, 6},
        {0, 3, 1, 2, 4, 7, 5, 6},
        {{0, 4, 6, 2},
         {1, 3, 7, 5},
         {0, 1, 5, 4},
         {2, 6, 7, 3},
         {0, 2, 3, 1},
         {4, 5, 7, 6}}}}};

    /// Squares of areas must not overflow.
    constexpr double largest_coordinate = 1e60;
  } // namespace

  double
  distance_between(const Vertex &a, const Vertex &b)
  {
    return std::hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
  }

  void
  ElementList::add_node(const std::size_t tag, const Vertex &vertex)
  {
    for (const double x : vertex)
      if (!(std::abs(x) < largest_coordinate))
        scanner.refuse("node " + std::to_string(tag) + " has the coordinate " +
                       rounded(x) + "; correct it, or rescale the domain");

    const auto [entry, is_new] = indices.emplace(tag, nodes.size());
    if (is_new)
      nodes.push_back(vertex);
    else if (nodes[entry->second] != vertex)
      scanner.refuse("two nodes have the number " + std::to_string(tag) +
                     "; number the nodes of all parts in one sequence");
  }

  unsigned int
  ElementList::node_index(const std::size_t tag, const std::size_t offset) const
  {
    const auto entry = indices.find(tag);
    if (entry == indices.end())
      scanner.refuse_at(offset,
                        "there is no node " + std::to_string(tag) +
                          "; list all nodes before their elements");
    return entry->second;
  }

  void
  ElementList::add_element(const Shape                     shape,
                           const std::vector<std::size_t> &tags,
                           const std::size_t               offset)
  {
    if (shape == Shape::wedge_or_pyramid)
      scanner.refuse_at(offset,
                        "the mesh has wedges or pyramids; use only tetrahedra "
                        "or only hexahedra");

    Element           element   = {&topologies.at(shape), {}, offset};
    const std::size_t n_corners = element.topology->order.size();
    if (tags.size() < n_corners || (shape == Shape::point && tags.size() > 1))
      scanner.refuse_at(offset,
                        "an element has " + std::to_string(tags.size()) +
                          " nodes, but its type has " +
                          std::to_string(n_corners) +
                          "; copy the file again, or save it anew");
    element.corners.reserve(n_corners);
    for (std::size_t k = 0; k < n_corners; ++k)
      element.corners.push_back(node_index(tags[k], offset));
    elements.push_back(std::move(element));
  }

  void
  ElementList::refuse_type(const std::string &type) const
  {
    scanner.refuse("the element type " + in_quotes(type) +
                   " is not supported; use lines, triangles, quadrilaterals, "
                   "tetrahedra or hexahedra of order 1 or 2");
  }
} // namespace coalesce::mesh_files

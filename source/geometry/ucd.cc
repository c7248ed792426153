#include "base/text.h"
#include "geometry/element_list.h"

#include <map>

namespace coalesce::mesh_files
{
  namespace
  {
    const std::map<std::string, Shape> ucd_shapes = {
      {"pt", Shape::point},
      {"line", Shape::line},
      {"tri", Shape::triangle},
      {"quad", Shape::quadrilateral},
      {"tet", Shape::tetrahedron},
      {"hex", Shape::hexahedron},
      {"prism", Shape::wedge_or_pyramid},
      {"pyr", Shape::wedge_or_pyramid}};
  } // namespace

  void
  read_ucd(Scanner &in, ElementList &list)
  {
    while (starts_with(in.peek(), "#"))
      in.line();
    const std::size_t n_nodes    = in.text_index();
    const std::size_t n_elements = in.text_index();
    in.rest_of_line();

    for (std::size_t k = 0; k < n_nodes; ++k)
      {
        const std::size_t tag   = in.text_index();
        const std::size_t start = in.offset();
        Vertex            vertex;
        for (double &x : vertex)
          x = in.number<double>();
        in.end_record(start, "node");
        list.add_node(tag, vertex);
      }

    for (std::size_t k = 0; k < n_elements; ++k)
      {
        // Its number and its material.
        in.text_index();
        in.word();
        const std::string type  = in.word();
        const auto        shape = ucd_shapes.find(type);
        if (shape == ucd_shapes.end())
          list.refuse_type(type);
        std::vector<std::size_t> tags;
        while (!in.at_line_end())
          tags.push_back(in.text_index());
        list.add_element(shape->second, tags, in.offset());
      }
  }
} // namespace coalesce::mesh_files

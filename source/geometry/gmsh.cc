#include "base/text.h"
#include "geometry/element_list.h"

#include <cmath>
#include <cstdint>
#include <map>

namespace coalesce::mesh_files
{
  namespace
  {
    struct GmshType
    {
      Shape        shape;
      unsigned int n_nodes;
    };

    /// By Gmsh's number, up to order 3.
    const std::map<std::size_t, GmshType> gmsh_types = {
      {15, {Shape::point, 1}},
      {1, {Shape::line, 2}},
      {8, {Shape::line, 3}},
      {26, {Shape::line, 4}},
      {2, {Shape::triangle, 3}},
      {9, {Shape::triangle, 6}},
      {20, {Shape::triangle, 9}},
      {21, {Shape::triangle, 10}},
      {3, {Shape::quadrilateral, 4}},
      {16, {Shape::quadrilateral, 8}},
      {10, {Shape::quadrilateral, 9}},
      {39, {Shape::quadrilateral, 12}},
      {36, {Shape::quadrilateral, 16}},
      {4, {Shape::tetrahedron, 4}},
      {11, {Shape::tetrahedron, 10}},
      {137, {Shape::tetrahedron, 16}},
      {29, {Shape::tetrahedron, 20}},
      {5, {Shape::hexahedron, 8}},
      {17, {Shape::hexahedron, 20}},
      {12, {Shape::hexahedron, 27}},
      {99, {Shape::hexahedron, 32}},
      {92, {Shape::hexahedron, 64}},
      {6, {Shape::wedge_or_pyramid, 6}},
      {18, {Shape::wedge_or_pyramid, 15}},
      {13, {Shape::wedge_or_pyramid, 18}},
      {7, {Shape::wedge_or_pyramid, 5}},
      {19, {Shape::wedge_or_pyramid, 13}},
      {14, {Shape::wedge_or_pyramid, 14}}};

    class GmshReader
    {
    public:
      GmshReader(Scanner &in, ElementList &list)
        : in(in)
        , list(list)
      {}

      void
      read()
      {
        while (!in.peek().empty())
          {
            const std::string section = in.line();
            if (!starts_with(section, "$") || section.size() > longest_name)
              in.refuse_damage("a section such as $Nodes should begin here");

            const bool is_format_1 = section == "$NOD" || section == "$ELM";
            const std::string end =
              (is_format_1 ? "$END" : "$End") + section.substr(1);
            if (!read_section(section))
              in.skip_past(end);
            else if (in.line() != end)
              in.refuse_damage(in.peek().empty() ?
                                 "the file is cut short before " + end :
                                 "the section " + section +
                                   " is longer than it announced");
          }
      }

    private:
      /// Of a section; it bounds the cost of the search for its end.
      static constexpr std::size_t longest_name = 256;

      /// False for a section that is of no use here.
      bool
      read_section(const std::string &section)
      {
        if (section == "$MeshFormat")
          read_format();
        else if (section == "$Nodes" && version == 4)
          read_node_blocks();
        else if (section == "$Elements" && version == 4)
          read_element_blocks();
        else if (section == "$NOD" || section == "$Nodes" ||
                 section == "$ParametricNodes")
          read_nodes(section == "$ParametricNodes");
        else if (section == "$Elements" && in.is_binary)
          read_binary_elements();
        else if (section == "$ELM" || section == "$Elements")
          read_text_elements(section == "$ELM");
        else
          return false;
        return true;
      }

      void
      read_format()
      {
        const double format = in.as_number(in.word());
        if (format != 4.1 && std::floor(format) != 2)
          in.refuse("Gmsh's format " + rounded(format) +
                    " is not supported; save with -format msh41 or msh22");
        version = static_cast<unsigned int>(format);

        const bool is_binary = in.text_index() != 0;
        has_wide_tags        = in.text_index() == 8 && version == 4;
        in.rest_of_line();
        in.is_binary = is_binary;
        // The integer 1 shows the byte order.
        if (is_binary && in.number<std::int32_t>() != 1)
          in.swaps_bytes = !in.swaps_bytes;
      }

      std::size_t
      integer()
      {
        return in.as_index(in.number<std::int32_t>());
      }

      std::size_t
      tag()
      {
        return has_wide_tags ? in.as_index(in.number<std::uint64_t>()) :
                               integer();
      }

      /// Before format 4 it is text, also in a binary file.
      std::size_t
      count_line()
      {
        return in.as_index(in.as_number(in.line()));
      }

      template <typename Stored>
      void
      skip(const std::size_t count)
      {
        for (std::size_t k = 0; k < count; ++k)
          in.number<Stored>();
      }

      Vertex
      vertex()
      {
        Vertex result;
        for (double &x : result)
          x = in.number<double>();
        return result;
      }

      const GmshType &
      element_type()
      {
        const std::size_t number = integer();
        const auto        type   = gmsh_types.find(number);
        if (type == gmsh_types.end())
          list.refuse_type(std::to_string(number));
        return type->second;
      }

      /// The nodes of the element whose record began at @p start.
      void
      finish_element(const GmshType &type, const std::size_t start)
      {
        std::vector<std::size_t> tags(type.n_nodes);
        for (std::size_t &node : tags)
          node = tag();
        in.end_record(start, "element");
        list.add_element(type.shape, tags, start);
      }

      // Formats 1 and 2.

      void
      read_nodes(const bool is_parametric)
      {
        for (std::size_t n_left = count_line(); n_left > 0; --n_left)
          {
            const std::size_t node  = tag();
            const std::size_t start = in.offset();
            const Vertex      place = vertex();
            if (is_parametric)
              {
                const std::size_t entity_dimension = integer();
                skip<std::int32_t>(1);
                skip<double>(entity_dimension < 3 ? entity_dimension : 0);
              }
            in.end_record(start, "node");
            list.add_node(node, place);
          }
      }

      void
      read_text_elements(const bool is_format_1)
      {
        for (std::size_t n_left = count_line(); n_left > 0; --n_left)
          {
            tag();
            const std::size_t start = in.offset();
            const GmshType   &type  = element_type();
            // The physical group and the entity come first.
            skip<std::int32_t>(is_format_1 ? 3 : integer());
            finish_element(type, start);
          }
      }

      void
      read_binary_elements()
      {
        for (std::size_t n_left = count_line(); n_left > 0;)
          {
            const GmshType   &type     = element_type();
            const std::size_t count    = integer();
            const std::size_t n_labels = integer();
            if (count > n_left)
              in.refuse_damage("there are more elements than announced");
            n_left -= count;
            for (std::size_t k = 0; k < count; ++k)
              {
                skip<std::int32_t>(1 + n_labels);
                finish_element(type, in.offset());
              }
          }
      }

      // Format 4.1 has a block for each point, curve, surface and volume.

      std::size_t
      count_blocks()
      {
        const std::size_t n_blocks = tag();
        // The total count and the range of the tags.
        if (has_wide_tags)
          skip<std::uint64_t>(3);
        else
          skip<std::uint32_t>(3);
        return n_blocks;
      }

      void
      read_node_blocks()
      {
        for (std::size_t n_left = count_blocks(); n_left > 0; --n_left)
          {
            const std::size_t entity_dimension = integer();
            skip<std::int32_t>(1);
            const bool               is_parametric = integer() != 0;
            std::vector<std::size_t> tags;
            for (const std::size_t count = tag(); tags.size() < count;)
              tags.push_back(tag());
            for (const std::size_t node : tags)
              {
                const Vertex      place = vertex();
                const std::size_t start = in.offset();
                skip<double>(is_parametric ? entity_dimension : 0);
                in.end_record(start, "node");
                list.add_node(node, place);
              }
          }
      }

      void
      read_element_blocks()
      {
        for (std::size_t n_left = count_blocks(); n_left > 0; --n_left)
          {
            // The entity's dimension and number.
            skip<std::int32_t>(2);
            const GmshType &type = element_type();
            for (std::size_t count = tag(); count > 0; --count)
              {
                tag();
                finish_element(type, in.offset());
              }
          }
      }

      Scanner     &in;
      ElementList &list;
      unsigned int version       = 1;
      bool         has_wide_tags = false;
    };
  } // namespace

  void
  read_gmsh(Scanner &in, ElementList &list)
  {
    GmshReader(in, list).read();
  }
} // namespace coalesce::mesh_files

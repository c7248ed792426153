#include "base/text.h"
#include "geometry/element_list.h"

#include <map>
#include <utility>

namespace coalesce::mesh_files
{
  namespace
  {
    /// How the names of Abaqus's element types begin, in 1D, 2D and 3D.
    const std::array<const char *, 3> abaqus_families = {
      {"t2d t3d b2 b3 r2d dc1d",
       "cps cpe cax dc2d dcax ac2d m3d r3d s3 s4 s8 s9 stri ds",
       "c3d dc3d ac3d"}};

    /// By the dimension and the number of nodes.
    const std::map<std::pair<unsigned int, std::size_t>, Shape> abaqus_shapes =
      {{{1, 2}, Shape::line},
       {{1, 3}, Shape::line},
       {{2, 3}, Shape::triangle},
       {{2, 6}, Shape::triangle},
       {{2, 4}, Shape::quadrilateral},
       {{2, 8}, Shape::quadrilateral},
       {{2, 9}, Shape::quadrilateral},
       {{3, 4}, Shape::tetrahedron},
       {{3, 10}, Shape::tetrahedron},
       {{3, 8}, Shape::hexahedron},
       {{3, 20}, Shape::hexahedron},
       {{3, 27}, Shape::hexahedron},
       {{3, 5}, Shape::wedge_or_pyramid},
       {{3, 6}, Shape::wedge_or_pyramid},
       {{3, 15}, Shape::wedge_or_pyramid}};

    /// These make or move nodes and elements, so they cannot be ignored.
    const std::vector<std::string> abaqus_generators =
      {"*include", "*ngen", "*nfill", "*ncopy", "*nmap", "*elgen", "*elcopy"};

    class AbaqusReader
    {
    public:
      AbaqusReader(Scanner &in, ElementList &list)
        : in(in)
        , list(list)
      {}

      void
      read()
      {
        unsigned int n_instances = 0;
        for (skip_comments(); !in.peek().empty(); skip_comments())
          {
            const std::vector<std::string> words = record();
            if (words.empty())
              continue;
            const std::string keyword     = folded(words[0]);
            const bool        is_instance = keyword == "*instance";
            if (keyword == "*node")
              read_nodes();
            else if (keyword == "*element")
              read_elements(dimension_of(words));
            else if (contains(abaqus_generators, keyword) ||
                     (is_instance && ++n_instances > 1) ||
                     ((is_instance || keyword == "*system") && has_data()))
              in.refuse(in_quotes(words[0]) +
                        " adds or moves parts of the mesh, which is not "
                        "supported; save one list of all nodes and elements");
            else
              while (has_data())
                in.line();
          }
      }

    private:
      void
      skip_comments()
      {
        while (starts_with(in.peek(), "**"))
          in.line();
      }

      /// Whether a line of data follows, and not a keyword.
      bool
      has_data()
      {
        skip_comments();
        return !in.peek().empty() && !starts_with(in.peek(), "*");
      }

      /// The parts of a line between its commas.
      std::vector<std::string>
      record()
      {
        std::vector<std::string> words = split(in.line(), ",");
        is_continued                   = !words.empty() && words.back().empty();
        if (is_continued)
          words.pop_back();
        return words;
      }

      void
      read_nodes()
      {
        while (has_data())
          {
            const std::vector<std::string> words = record();
            if (words.size() < 2)
              in.refuse_damage("the node has no coordinates");
            Vertex vertex = {};
            for (std::size_t d = 0; d < 3 && d + 1 < words.size(); ++d)
              vertex[d] = in.as_number(words[d + 1]);
            list.add_node(in.as_index(in.as_number(words[0])), vertex);
          }
      }

      unsigned int
      dimension_of(const std::vector<std::string> &options) const
      {
        for (const std::string &option : options)
          if (starts_with(folded(option), "type="))
            {
              const std::string type =
                trimmed(option.substr(option.find('=') + 1));
              for (unsigned int d = 0; d < abaqus_families.size(); ++d)
                for (const std::string &family : split(abaqus_families[d], " "))
                  if (starts_with(folded(type), family))
                    return d + 1;
              list.refuse_type(type);
            }
        in.refuse("*ELEMENT has no TYPE; add one such as TYPE=CPS3");
      }

      void
      read_elements(const unsigned int dimension)
      {
        // All elements of a block have as many nodes as the first.
        std::size_t n_nodes = 0;
        while (has_data())
          {
            // The element's own number comes first.
            std::vector<std::size_t> tags;
            do
              for (const std::string &word : record())
                tags.push_back(in.as_index(in.as_number(word)));
            while (is_continued && has_data());
            if (!tags.empty())
              tags.erase(tags.begin());

            if (n_nodes == 0)
              n_nodes = tags.size();
            const auto shape = abaqus_shapes.find({dimension, tags.size()});
            if (shape == abaqus_shapes.end() || tags.size() != n_nodes)
              in.refuse("the element has " + std::to_string(tags.size()) +
                        " nodes, which does not fit its type; check that the "
                        "file is whole, and use elements of order 1 or 2");
            if (dimension == 1 && n_nodes == 3)
              put_ends_first(tags);
            list.add_element(shape->second, tags, in.offset());
          }
      }

      /// Abaqus and Gmsh list the middle of a line second, and meshio last.
      void
      put_ends_first(std::vector<std::size_t> &tags) const
      {
        const auto node = [&](const unsigned int k) {
          return list.nodes[list.node_index(tags[k], in.offset())];
        };
        if (distance_between(node(0), node(2)) >
            distance_between(node(0), node(1)))
          std::swap(tags[1], tags[2]);
      }

      Scanner     &in;
      ElementList &list;

      /// Whether the last record ended with a comma.
      bool is_continued = false;
    };
  } // namespace

  void
  read_abaqus(Scanner &in, ElementList &list)
  {
    AbaqusReader(in, list).read();
  }
} // namespace coalesce::mesh_files

#include "base/text.h"
#include "geometry/element_list.h"

namespace coalesce::mesh_files
{
  namespace
  {
    struct UnvType
    {
      std::vector<std::size_t> descriptors;
      Shape                    shape;

      /// Where the corners stand among the nodes, unless they come first.
      std::vector<std::size_t> corners;
    };

    const std::vector<UnvType> unv_types = {
      {{11, 21, 22}, Shape::line, {}},
      {{23, 24}, Shape::line, {0, 2}},
      {{41, 51, 81, 91}, Shape::triangle, {}},
      {{42, 52, 82, 92}, Shape::triangle, {0, 2, 4}},
      {{44, 54, 84, 94}, Shape::quadrilateral, {}},
      {{45, 55, 85, 95}, Shape::quadrilateral, {0, 2, 4, 6}},
      {{111}, Shape::tetrahedron, {}},
      {{118}, Shape::tetrahedron, {0, 2, 4, 9}},
      {{115}, Shape::hexahedron, {}},
      {{116}, Shape::hexahedron, {0, 2, 4, 6, 12, 14, 16, 18}},
      {{112, 113, 114, 312}, Shape::wedge_or_pyramid, {}}};

    void
    skip_words(Scanner &in, const unsigned int count)
    {
      for (unsigned int k = 0; k < count; ++k)
        in.word();
    }

    void
    read_unv_node(Scanner &in, ElementList &list)
    {
      const std::size_t tag = in.text_index();
      skip_words(in, 3);
      Vertex vertex;
      for (double &x : vertex)
        x = in.number<double>();
      list.add_node(tag, vertex);
    }

    const UnvType &
    read_unv_type(Scanner &in, const ElementList &list)
    {
      const std::size_t descriptor = in.text_index();
      for (const UnvType &type : unv_types)
        for (const std::size_t known : type.descriptors)
          if (known == descriptor)
            return type;
      list.refuse_type(std::to_string(descriptor));
    }

    void
    read_unv_element(Scanner &in, ElementList &list)
    {
      in.text_index();
      const std::size_t start = in.offset();
      const UnvType    &type  = read_unv_type(in, list);
      skip_words(in, 3);
      const std::size_t n_nodes = in.text_index();
      // A beam has its orientation and two cross sections.
      skip_words(in, type.shape == Shape::line ? 3 : 0);

      std::vector<std::size_t> tags;
      while (tags.size() < n_nodes)
        tags.push_back(in.text_index());
      if (!type.corners.empty() && type.corners.back() >= n_nodes)
        in.refuse_damage("the element has too few nodes for its type");
      for (std::size_t k = 0; k < type.corners.size(); ++k)
        tags[k] = tags[type.corners[k]];
      list.add_element(type.shape, tags, start);
    }
  } // namespace

  void
  read_unv(Scanner &in, ElementList &list)
  {
    // Each data set stands between two lines of -1, and starts with its kind.
    while (!in.peek().empty())
      {
        if (in.line() != "-1")
          in.refuse_damage("a data set should begin here, with -1");
        const std::string kind = in.word();
        if (kind == "2411" || kind == "781")
          while (!starts_with(in.peek(), "-1"))
            read_unv_node(in, list);
        else if (kind == "2412")
          while (!starts_with(in.peek(), "-1"))
            read_unv_element(in, list);
        for (std::string text; text != "-1";)
          text = in.line();
      }
  }
} // namespace coalesce::mesh_files

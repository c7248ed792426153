#include "base/text.h"
#include "geometry/element_list.h"

#include <cstdint>
#include <map>
#include <utility>

namespace coalesce::mesh_files
{
  namespace
  {
    /// By VTK's number: linear, quadratic and Lagrange cells.
    const std::map<std::size_t, Shape> vtk_shapes = {
      {1, Shape::point},
      {3, Shape::line},
      {21, Shape::line},
      {35, Shape::line},
      {68, Shape::line},
      {5, Shape::triangle},
      {22, Shape::triangle},
      {34, Shape::triangle},
      {69, Shape::triangle},
      {8, Shape::quadrilateral},
      {9, Shape::quadrilateral},
      {23, Shape::quadrilateral},
      {28, Shape::quadrilateral},
      {70, Shape::quadrilateral},
      {10, Shape::tetrahedron},
      {24, Shape::tetrahedron},
      {71, Shape::tetrahedron},
      {11, Shape::hexahedron},
      {12, Shape::hexahedron},
      {25, Shape::hexahedron},
      {29, Shape::hexahedron},
      {72, Shape::hexahedron},
      {13, Shape::wedge_or_pyramid},
      {14, Shape::wedge_or_pyramid},
      {26, Shape::wedge_or_pyramid},
      {27, Shape::wedge_or_pyramid},
      {32, Shape::wedge_or_pyramid}};

    /// These two number their corners along the axes, not around a face.
    constexpr std::size_t vtk_pixel = 8;
    constexpr std::size_t vtk_voxel = 11;

    using ReadNumber = double (Scanner::*)();

    /// By the folded name.
    const std::map<std::string, ReadNumber> vtk_number_types = {
      {"float", &Scanner::number<float>},
      {"double", &Scanner::number<double>},
      {"char", &Scanner::number<std::int8_t>},
      {"unsignedchar", &Scanner::number<std::uint8_t>},
      {"int", &Scanner::number<std::int32_t>},
      {"vtkidtype", &Scanner::number<std::int32_t>},
      {"vtktypeint32", &Scanner::number<std::int32_t>},
      {"unsignedint", &Scanner::number<std::uint32_t>},
      {"long", &Scanner::number<std::int64_t>},
      {"vtktypeint64", &Scanner::number<std::int64_t>},
      {"unsignedlong", &Scanner::number<std::uint64_t>},
      {"vtktypeuint64", &Scanner::number<std::uint64_t>}};

    class VtkReader
    {
    public:
      VtkReader(Scanner &in, ElementList &list)
        : in(in)
        , list(list)
      {}

      /// The data on points and cells, which come last, are not read.
      void
      read()
      {
        read_header();
        for (std::string name = keyword(); name != "celltypes";
             name             = keyword())
          if (name == "points")
            read_points();
          else if (name == "cells" && has_offsets)
            read_offsets_and_connectivity();
          else if (name == "cells")
            read_cells();
          else if (name == "field")
            skip_field();
          else
            in.refuse_damage("POINTS, CELLS or CELL_TYPES should begin here");
        read_cell_types();
      }

    private:
      void
      read_header()
      {
        in.skip_past("Version");
        has_offsets = in.as_number(in.line()) >= 5;
        // The title may be blank.
        in.rest_of_line();
        const std::string encoding = keyword();
        if ((encoding != "ascii" && encoding != "binary") ||
            keyword() != "dataset")
          in.refuse_damage("the header lacks ASCII or BINARY, or DATASET");
        if (const std::string kind = in.word();
            folded(kind) != "unstructuredgrid")
          in.refuse("the data set is " + in_quotes(kind) +
                    "; save it as an UNSTRUCTURED_GRID");

        // Binary values have their highest byte first.
        const std::uint16_t one        = 1;
        unsigned char       first_byte = 0;
        std::memcpy(&first_byte, &one, 1);
        in.swaps_bytes = first_byte == 1;
        in.is_binary   = encoding == "binary";
      }

      /// The next word, folded. METADATA are skipped; a blank line ends them.
      std::string
      keyword()
      {
        std::string name = folded(in.word());
        for (; name == "metadata"; name = folded(in.word()))
          for (std::string text = in.line(); !text.empty();)
            text = in.rest_of_line();
        return name;
      }

      /// It ends the line before an array.
      ReadNumber
      number_type()
      {
        const std::string name = in.line();
        const auto        type = vtk_number_types.find(folded(name));
        if (type == vtk_number_types.end())
          in.refuse("arrays of type " + in_quotes(name) +
                    " are not supported; save only the mesh, with float or "
                    "double points");
        return type->second;
      }

      std::size_t
      index(const ReadNumber type = &Scanner::number<std::int32_t>)
      {
        return in.as_index((in.*type)());
      }

      void
      skip_field()
      {
        in.word();
        for (std::size_t n_arrays = in.text_index(); n_arrays > 0; --n_arrays)
          {
            keyword();
            const std::size_t n_components = in.text_index();
            const std::size_t n_tuples     = in.text_index();
            const ReadNumber  type         = number_type();
            for (std::size_t k = 0; k < n_components * n_tuples; ++k)
              (in.*type)();
          }
      }

      void
      read_points()
      {
        const std::size_t count = in.text_index();
        const ReadNumber  type  = number_type();
        for (std::size_t k = 0; k < count; ++k)
          {
            Vertex vertex;
            for (double &x : vertex)
              x = (in.*type)();
            list.add_node(k, vertex);
          }
      }

      void
      read_cell(const std::size_t n_nodes, const ReadNumber type)
      {
        std::vector<std::size_t> tags;
        while (tags.size() < n_nodes)
          tags.push_back(index(type));
        cells.emplace_back(std::move(tags), in.offset());
      }

      /// Before version 5 each cell starts with its number of nodes.
      void
      read_cells()
      {
        const std::size_t count = in.text_index();
        in.rest_of_line();
        for (std::size_t k = 0; k < count; ++k)
          read_cell(index(), &Scanner::number<std::int32_t>);
      }

      ReadNumber
      begin_array(const std::string &name)
      {
        if (keyword() != folded(name))
          in.refuse_damage(name + " should begin here");
        return number_type();
      }

      void
      read_offsets_and_connectivity()
      {
        const std::size_t count = in.text_index();
        in.rest_of_line();
        const ReadNumber         offset_type = begin_array("OFFSETS");
        std::vector<std::size_t> offsets;
        while (offsets.size() < count)
          offsets.push_back(index(offset_type));
        if (!std::is_sorted(offsets.begin(), offsets.end()))
          in.refuse_damage("the OFFSETS do not ascend");

        const ReadNumber node_type = begin_array("CONNECTIVITY");
        for (std::size_t k = 1; k < count; ++k)
          read_cell(offsets[k] - offsets[k - 1], node_type);
      }

      void
      read_cell_types()
      {
        if (in.as_number(in.line()) != static_cast<double>(cells.size()))
          in.refuse_damage("CELLS and CELL_TYPES differ in length");
        for (auto &[tags, offset] : cells)
          {
            const std::size_t type  = index();
            const auto        shape = vtk_shapes.find(type);
            if (shape == vtk_shapes.end())
              list.refuse_type(std::to_string(type));
            if (type == vtk_pixel || type == vtk_voxel)
              for (std::size_t k = 3; k < tags.size(); k += 4)
                std::swap(tags[k - 1], tags[k]);
            list.add_element(shape->second, tags, offset);
          }
      }

      Scanner     &in;
      ElementList &list;
      bool         has_offsets = false;

      /// The nodes of each, and where it stands in the file.
      std::vector<std::pair<std::vector<std::size_t>, std::size_t>> cells;
    };
  } // namespace

  void
  read_vtk(Scanner &in, ElementList &list)
  {
    VtkReader(in, list).read();
  }
} // namespace coalesce::mesh_files

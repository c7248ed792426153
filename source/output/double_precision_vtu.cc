#include "output/double_precision_vtu.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <deal.II/base/utilities.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

#include <array>
#include <cstdint>
#include <limits>

namespace coalesce
{
  namespace
  {
    /// VTK's binary form: one zlib block after a header with its sizes, each in
    /// base 64.
    template <typename Number>
    std::string
    encoded(const std::vector<Number> &values)
    {
      const uLong                size = values.size() * sizeof(Number);
      uLong                      compressed_size = compressBound(size);
      std::vector<unsigned char> block(compressed_size);
      if (size > std::numeric_limits<std::uint32_t>::max() ||
          compress2(block.data(),
                    &compressed_size,
                    reinterpret_cast<const Bytef *>(values.data()),
                    size,
                    Z_BEST_SPEED) != Z_OK)
        throw RunError("a rank's part of the mesh is too large for a VTU file; "
                       "use more ranks");
      block.resize(compressed_size);

      const std::array<std::uint32_t, 4> header = {
        1,
        static_cast<std::uint32_t>(size),
        static_cast<std::uint32_t>(size),
        static_cast<std::uint32_t>(compressed_size)};
      const auto *const bytes =
        reinterpret_cast<const unsigned char *>(header.data());
      return dealii::Utilities::encode_base64({bytes, bytes + sizeof(header)}) +
             dealii::Utilities::encode_base64(block);
    }


    std::string
    element(const std::string &name,
            const std::string &attributes,
            const std::string &content)
    {
      return "<" + name + attributes + ">\n" + content + "</" + name + ">\n";
    }

    std::string
    attribute(const std::string &name, const std::string &value)
    {
      return " " + name + "=\"" + value + "\"";
    }

    std::string
    array_attributes(const std::string &type,
                     const std::string &name,
                     const std::size_t  width)
    {
      return attribute("type", type) + attribute("Name", name) +
             attribute("NumberOfComponents", std::to_string(width)) +
             attribute("format", "binary");
    }

    template <typename Number>
    std::string
    data_array(const std::string         &type,
               const std::string         &name,
               const std::size_t          width,
               const std::vector<Number> &values)
    {
      return element("DataArray",
                     array_attributes(type, name, width),
                     encoded(values) + "\n");
    }

    /// VTK's vectors have three components.
    std::size_t
    width_of(const VtuArray &array)
    {
      return array.components.size() > 1 ? 3 : 1;
    }

    std::string
    points(const VtuCells &cells)
    {
      std::vector<double> coordinates;
      for (std::size_t cell = 0; cell < cells.count; ++cell)
        for (unsigned int v = 0; v < cells.n_vertices(cell); ++v)
          {
            const Position vertex = cells.vertex(cell, v);
            coordinates.insert(coordinates.end(),
                               {vertex.x, vertex.y, vertex.z});
          }
      return data_array("Float64", "Points", 3, coordinates);
    }

    std::string
    point_data(const VtuArray &array, const VtuCells &cells)
    {
      std::vector<double> values;
      for (std::size_t cell = 0; cell < cells.count; ++cell)
        for (unsigned int v = 0; v < cells.n_vertices(cell); ++v)
          for (std::size_t c = 0; c < width_of(array); ++c)
            values.push_back(
              c < array.components.size() ? array.components[c][cell] : 0);
      return data_array("Float64", array.name, width_of(array), values);
    }

    std::string
    topology(const VtuCells &cells)
    {
      // VTK goes round a quadrilateral, where deal.II goes row by row. Its
      // types are by dimension.
      constexpr std::array<std::int64_t, 8> round_order = {
        0, 1, 3, 2, 4, 5, 7, 6};
      constexpr std::array<std::uint8_t, 4> cube_types    = {1, 3, 9, 12};
      constexpr std::array<std::uint8_t, 4> simplex_types = {1, 3, 5, 10};

      std::vector<std::int64_t> connectivity;
      std::vector<std::int64_t> offsets;
      std::vector<std::uint8_t> types;
      for (std::size_t cell = 0; cell < cells.count; ++cell)
        {
          const bool is_simplex = cells.n_vertices(cell) == cells.dimension + 1;
          const auto first = static_cast<std::int64_t>(connectivity.size());
          for (unsigned int v = 0; v < cells.n_vertices(cell); ++v)
            connectivity.push_back(first + (is_simplex ? v : round_order[v]));
          offsets.push_back(connectivity.size());
          types.push_back(
            (is_simplex ? simplex_types : cube_types)[cells.dimension]);
        }
      return data_array("Int64", "connectivity", 1, connectivity) +
             data_array("Int64", "offsets", 1, offsets) +
             data_array("UInt8", "types", 1, types);
    }

    std::string
    vtk_file(const std::string &type, const std::string &content)
    {
      const bool is_little =
        boost::endian::order::native == boost::endian::order::little;
      return "<?xml version=\"1.0\"?>\n" +
             element("VTKFile",
                     attribute("type", type) + attribute("version", "0.1") +
                       attribute("compressor", "vtkZLibDataCompressor") +
                       attribute("byte_order",
                                 is_little ? "LittleEndian" : "BigEndian"),
                     element(type, "", content));
    }
  } // namespace

  std::string
  double_precision_vtu(const VtuCells              &cells,
                       const std::vector<VtuArray> &arrays,
                       const double                 time)
  {
    std::size_t n_points = 0;
    for (std::size_t cell = 0; cell < cells.count; ++cell)
      n_points += cells.n_vertices(cell);

    std::string values;
    for (const VtuArray &array : arrays)
      values += point_data(array, cells);

    const std::string time_array =
      element("DataArray",
              attribute("type", "Float64") + attribute("Name", "TIME") +
                attribute("NumberOfTuples", "1") + attribute("format", "ascii"),
              to_text(time) + "\n");
    const std::string piece =
      element("Piece",
              attribute("NumberOfPoints", std::to_string(n_points)) +
                attribute("NumberOfCells", std::to_string(cells.count)),
              element("Points", "", points(cells)) +
                element("Cells", "", topology(cells)) +
                element("PointData", "", values));
    return vtk_file("UnstructuredGrid",
                    element("FieldData", "", time_array) + piece);
  }

  std::string
  double_precision_pvtu(const std::vector<VtuArray>    &arrays,
                        const std::vector<std::string> &pieces)
  {
    std::string declarations;
    for (const VtuArray &array : arrays)
      declarations +=
        element("PDataArray",
                array_attributes("Float64", array.name, width_of(array)),
                "");

    std::string content =
      element("PPointData", "", declarations) +
      element(
        "PPoints",
        "",
        element("PDataArray", array_attributes("Float64", "Points", 3), ""));
    for (const std::string &piece : pieces)
      content += element("Piece", attribute("Source", piece), "");
    return vtk_file("PUnstructuredGrid", content);
  }
} // namespace coalesce

#include "output/vtu_format.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <deal.II/base/utilities.h>

#include <boost/endian/conversion.hpp>
#include <zlib.h>

#include <algorithm>
#include <cstdint>
#include <limits>

namespace coalesce
{
  namespace
  {
    /// Arrays are compressed in blocks of this size, so that none has to be
    /// copied as a whole.
    constexpr std::size_t bytes_per_vtu_block = 1 << 16;

    /// VTK's binary form of @p count numbers: a header with the sizes of the
    /// zlib blocks, and then the blocks, both in base 64. @p number_at is
    /// called for 0, 1, ... in this order.
    template <typename Number, typename Function>
    void
    append_encoded(AtomicFile       &file,
                   const std::size_t count,
                   const Function   &number_at)
    {
      constexpr std::size_t per_block   = bytes_per_vtu_block / sizeof(Number);
      std::vector<std::uint32_t> header = {
        static_cast<std::uint32_t>((count + per_block - 1) / per_block),
        static_cast<std::uint32_t>(bytes_per_vtu_block),
        static_cast<std::uint32_t>(count % per_block * sizeof(Number))};

      std::vector<Number>        numbers;
      std::vector<unsigned char> blocks;
      for (std::size_t first = 0; first < count; first += per_block)
        {
          numbers.resize(std::min(per_block, count - first));
          for (std::size_t k = 0; k < numbers.size(); ++k)
            numbers[k] = static_cast<Number>(number_at(first + k));

          const std::size_t start           = blocks.size();
          const uLong       size            = numbers.size() * sizeof(Number);
          uLong             compressed_size = compressBound(size);
          blocks.resize(start + compressed_size);
          if (compress2(blocks.data() + start,
                        &compressed_size,
                        reinterpret_cast<const Bytef *>(numbers.data()),
                        size,
                        Z_BEST_SPEED) != Z_OK)
            throw RunError("there is too little memory to write a VTU file; "
                           "set Output/Formats = csv");
          blocks.resize(start + compressed_size);
          header.push_back(static_cast<std::uint32_t>(compressed_size));
        }

      const auto *const bytes =
        reinterpret_cast<const unsigned char *>(header.data());
      file.append(dealii::Utilities::encode_base64(std::vector<unsigned char>(
        bytes, bytes + header.size() * sizeof(std::uint32_t))));
      file.append(dealii::Utilities::encode_base64(blocks));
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

    template <typename Number, typename Function>
    void
    append_array(AtomicFile        &file,
                 const std::string &attributes,
                 const std::size_t  count,
                 const Function    &number_at)
    {
      file.append("<DataArray" + attributes + ">\n");
      append_encoded<Number>(file, count, number_at);
      file.append("\n</DataArray>\n");
    }

    /// VTK's vectors have three components.
    std::size_t
    width_of(const VtuArray &array)
    {
      return array.components.size() > 1 ? 3 : 1;
    }

    /// VTK's filters take the first array unless they are told another.
    std::string
    active_scalars(const std::vector<VtuArray> &arrays)
    {
      return arrays.empty() ? "" : attribute("Scalars", arrays[0].name);
    }

    void
    append_data(AtomicFile                  &file,
                const std::string           &element,
                const std::vector<VtuArray> &arrays,
                const std::size_t            count)
    {
      file.append("<" + element + active_scalars(arrays) + ">\n");
      for (const VtuArray &array : arrays)
        {
          const std::size_t width = width_of(array);
          append_array<double>(
            file,
            array_attributes("Float64", array.name, width),
            count * width,
            [&](const std::size_t k) {
              return k % width < array.components.size() ?
                       array.components[k % width][k / width] :
                       0.;
            });
        }
      file.append("</" + element + ">\n");
    }

    template <typename Index>
    void
    append_cells(AtomicFile &file, const VtuGrid &grid)
    {
      // VTK goes round a quadrilateral, where deal.II goes row by row. Its
      // types are by dimension.
      static constexpr std::array<unsigned int, 8> round_order = {
        0, 1, 3, 2, 4, 5, 7, 6};
      static constexpr std::array<std::uint8_t, 4> cube_types = {1, 3, 9, 12};
      static constexpr std::array<std::uint8_t, 4> simplex_types = {
        1, 3, 5, 10};

      const auto is_simplex = [&](const std::size_t c) {
        return grid.starts[c + 1] - grid.starts[c] == grid.dimension + 1;
      };
      const std::string type = "Int" + std::to_string(8 * sizeof(Index));

      file.append("<Cells>\n");
      std::size_t cell = 0;
      append_array<Index>(
        file,
        array_attributes(type, "connectivity", 1),
        grid.vertices.size(),
        [&](const std::size_t k) {
          if (k == grid.starts[cell + 1])
            ++cell;
          const std::size_t start = grid.starts[cell];
          return grid
            .vertices[is_simplex(cell) ? k : start + round_order[k - start]];
        });
      append_array<Index>(file,
                          array_attributes(type, "offsets", 1),
                          grid.n_cells(),
                          [&](const std::size_t c) {
                            return grid.starts[c + 1];
                          });
      append_array<std::uint8_t>(file,
                                 array_attributes("UInt8", "types", 1),
                                 grid.n_cells(),
                                 [&](const std::size_t c) {
                                   return (is_simplex(c) ?
                                             simplex_types :
                                             cube_types)[grid.dimension];
                                 });
      file.append("</Cells>\n");
    }

    std::string
    vtk_opening(const std::string &type)
    {
      const bool is_little =
        boost::endian::order::native == boost::endian::order::little;
      return "<?xml version=\"1.0\"?>\n<VTKFile" + attribute("type", type) +
             attribute("version", "0.1") +
             attribute("compressor", "vtkZLibDataCompressor") +
             attribute("byte_order", is_little ? "LittleEndian" : "BigEndian") +
             ">\n<" + type + ">\n";
    }

    std::string
    vtk_closing(const std::string &type)
    {
      return "</" + type + ">\n</VTKFile>\n";
    }
  } // namespace

  void
  write_vtu_file(const Path                  &path,
                 const VtuGrid               &grid,
                 const std::vector<VtuArray> &cell_data,
                 const std::vector<VtuArray> &point_data,
                 const double                 time)
  {
    AtomicFile file(path);
    file.append(vtk_opening("UnstructuredGrid") + "<FieldData>\n<DataArray" +
                attribute("type", "Float64") + attribute("Name", "TIME") +
                attribute("NumberOfTuples", "1") +
                attribute("format", "ascii") + ">" + to_text(time) +
                "</DataArray>\n</FieldData>\n");
    file.append(
      "<Piece" +
      attribute("NumberOfPoints", std::to_string(grid.points.size())) +
      attribute("NumberOfCells", std::to_string(grid.n_cells())) +
      ">\n<Points>\n");
    append_array<double>(file,
                         array_attributes("Float64", "Points", 3),
                         3 * grid.points.size(),
                         [&](const std::size_t k) {
                           return grid.points[k / 3][k % 3];
                         });
    file.append("</Points>\n");

    constexpr std::size_t largest_int32 =
      std::numeric_limits<std::int32_t>::max();
    if (grid.vertices.size() <= largest_int32)
      append_cells<std::int32_t>(file, grid);
    else
      append_cells<std::int64_t>(file, grid);

    append_data(file, "PointData", point_data, grid.points.size());
    append_data(file, "CellData", cell_data, grid.n_cells());
    file.append("</Piece>\n" + vtk_closing("UnstructuredGrid"));
    file.commit();
  }

  std::string
  pvtu_text(const std::vector<VtuArray>    &arrays,
            const std::vector<std::string> &pieces)
  {
    const auto declaration = [](const std::string &name,
                                const std::size_t  width) {
      return "<PDataArray" + array_attributes("Float64", name, width) + "/>\n";
    };
    std::string data = active_scalars(arrays) + ">\n";
    for (const VtuArray &array : arrays)
      data += declaration(array.name, width_of(array));

    std::string text = vtk_opening("PUnstructuredGrid") + "<PPointData" + data +
                       "</PPointData>\n<PCellData" + data +
                       "</PCellData>\n<PPoints>\n" + declaration("Points", 3) +
                       "</PPoints>\n";
    for (const std::string &piece : pieces)
      text += "<Piece" + attribute("Source", piece) + "/>\n";
    return text + vtk_closing("PUnstructuredGrid");
  }

  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames)
  {
    std::string text = vtk_opening("Collection");
    for (const auto &[time, file] : frames)
      text += "<DataSet" + attribute("timestep", to_text(time)) +
              attribute("group", "") + attribute("part", "0") +
              attribute("file", file) + "/>\n";
    return text + vtk_closing("Collection");
  }
} // namespace coalesce

#include "output/picture.h"

#include <coalesce/base/exceptions.h>

#include "base/deal_ii_versions.h"
#include "base/text.h"
#include "grid/grid.h"
#include "kernels/arrays.h"

#include <deal.II/numerics/data_out.h>

#include <zlib.h>

#include <sstream>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    using VectorRanges = std::vector<
      std::tuple<unsigned int,
                 unsigned int,
                 std::string,
                 DataComponentInterpretation::DataComponentInterpretation>>;

    /// What @p write puts on a stream, without deal.II's comment, which holds
    /// the date: equal runs give equal files.
    template <typename Write>
    std::string
    written_by(const Write &write)
    {
      DataOutBase::VtkFlags flags;
      flags.compression_level = fastest_compression;
      std::ostringstream stream;
      stream.imbue(std::locale::classic());
      write(stream, flags);
      std::string text = stream.str();
      if (const std::size_t comment = text.find("<!--");
          comment != std::string::npos)
        text.erase(comment, text.find("-->\n") + 4 - comment);
      return text;
    }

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
      return Utilities::encode_base64({bytes, bytes + sizeof(header)}) +
             Utilities::encode_base64(block);
    }

    /// The array's element, with each cell's value at each of its vertices.
    template <typename Number>
    std::string
    data_array(const Picture::Array &array,
               const std::size_t     n_cells,
               const std::size_t     vertices_per_cell)
    {
      const std::size_t   width = array.components.size() > 1 ? 3 : 1;
      std::vector<Number> values(n_cells * vertices_per_cell * width);
      for (std::size_t c = 0; c < array.components.size(); ++c)
        for (std::size_t cell = 0; cell < n_cells; ++cell)
          for (std::size_t v = 0; v < vertices_per_cell; ++v)
            values[(cell * vertices_per_cell + v) * width + c] =
              static_cast<Number>(array.components[c][cell]);
      return R"(  <DataArray type="Float)" +
             std::to_string(8 * sizeof(Number)) + R"(" Name=")" + array.name +
             (width > 1 ? R"(" NumberOfComponents="3)" : "") +
             "\" format=\"binary\">\n" + encoded(values) +
             "\n    </DataArray>\n  ";
    }

    /// Whether single precision holds numbers of this size, with all its
    /// digits.
    bool
    is_in_single_range(const double largest)
    {
      return largest == 0 || (1e-30 < largest && largest < 1e38);
    }

    /// Declare the arrays in the @p element of a PVTU file as doubles.
    void
    declare_doubles(std::string &text, const std::string &element)
    {
      const std::size_t end = text.find("</" + element);
      for (std::size_t at = text.find("<" + element);
           (at = text.find("Float32", at)) < end;)
        text.replace(at, 7, "Float64");
    }
  } // namespace

  template <int dim>
  Picture::Picture(const Partition<dim> &partition)
    : n_cells(partition.n_local_cells())
    , vertices_per_cell(GeometryInfo<dim>::vertices_per_cell)
  {
    for (int d = 0; d < dim; ++d)
      for (std::size_t i = 0; i <= partition.axes[d].count; ++i)
        edges[d].push_back(partition.axes[d].face(partition.axes[d].first + i));

    const Grid<dim> grid(partition);
    DataOut<dim>    data_out;
    data_out.attach_dof_handler(grid.get_dof_handler());
    data_out.build_patches();
    geometry =
      written_by([&](std::ostream &stream, const DataOutBase::VtkFlags &flags) {
        data_out.set_flags(flags);
        data_out.write_vtu(stream);
      });
  }

  Picture::Picture(const std::vector<double> &x_edges,
                   const std::vector<double> &y_edges)
    : edges{x_edges, y_edges}
    , n_cells((x_edges.size() - 1) * (y_edges.size() - 1))
    , vertices_per_cell(4)
  {
    std::vector<DataOutBase::Patch<2, 2>> patches(n_cells);
    for (std::size_t k = 0; k < n_cells; ++k)
      {
        patches[k].patch_index    = k;
        patches[k].reference_cell = ReferenceCells::Quadrilateral;
        for (unsigned int v = 0; v < 4; ++v)
          patches[k].vertices[v] =
            Point<2>(x_edges[k % (x_edges.size() - 1) + v % 2],
                     y_edges[k / (x_edges.size() - 1) + v / 2]);
      }
    geometry =
      written_by([&](std::ostream &stream, const DataOutBase::VtkFlags &flags) {
        DataOutBase::write_vtu(patches, {}, VectorRanges(), flags, stream);
      });
  }

  std::vector<double>
  Picture::points() const
  {
    const std::size_t   width = edges[0].size() - 1;
    std::vector<double> coordinates;
    coordinates.reserve(3 * n_cells * vertices_per_cell);
    for (std::size_t cell = 0; cell < n_cells; ++cell)
      for (std::size_t v = 0; v < vertices_per_cell; ++v)
        coordinates.insert(coordinates.end(),
                           {edges[0][cell % width + v % 2],
                            edges[1].empty() ? 0 :
                                               edges[1][cell / width + v / 2],
                            0});
    return coordinates;
  }



  Precision
  precision_for(const Communicator                &communicator,
                const Picture                     &picture,
                const std::vector<Picture::Array> &arrays)
  {
    // Single precision is off by 6e-8 of a coordinate; a hundredth of a cell
    // will do.
    std::vector<double> largest = {0};
    for (const std::vector<double> &edges : picture.edges)
      for (std::size_t i = 1; i < edges.size(); ++i)
        if (const double width = edges[i] - edges[i - 1];
            width < 6e-6 * std::abs(edges[i]) || !is_in_single_range(width) ||
            std::abs(edges[i]) > 1e38)
          largest[0] = 1;

    for (const Picture::Array &array : arrays)
      {
        kernels::Extrema range = {0, 0};
        for (const double *const component : array.components)
          range = kernels::extrema(component, picture.n_cells, range);
        largest.push_back(std::max(-range.lowest, range.highest));
      }
    communicator.max(largest.data(), largest.size());
    return {
      largest[0] > 0,
      !std::all_of(largest.begin() + 1, largest.end(), is_in_single_range)};
  }



  std::string
  Picture::vtu(const std::vector<Array> &arrays,
               const double              time,
               const Precision          &precision) const
  {
    const std::size_t piece    = geometry.find("<Piece");
    const std::size_t data_end = geometry.rfind("</PointData>");
    std::string       text     = geometry.substr(0, piece) +
                       "<FieldData>\n<DataArray type=\"Float64\" Name=\"TIME\" "
                       "NumberOfTuples=\"1\" format=\"ascii\">" +
                       to_text(time) + "</DataArray>\n</FieldData>\n";
    text.append(geometry, piece, data_end - piece);
    if (precision.double_points)
      {
        const std::size_t begin = text.find("<Points>");
        text.replace(begin,
                     text.find("</Points>") - begin,
                     "<Points>\n<DataArray type=\"Float64\" "
                     "NumberOfComponents=\"3\" format=\"binary\">\n" +
                       encoded(points()) + "\n</DataArray>\n");
      }
    for (const Array &array : arrays)
      text += precision.double_data ?
                data_array<double>(array, n_cells, vertices_per_cell) :
                data_array<float>(array, n_cells, vertices_per_cell);
    return text.append(geometry, data_end);
  }

  std::string
  pvtu_text(const std::vector<Picture::Array> &arrays,
            const std::vector<std::string>    &pieces,
            const Precision                   &precision)
  {
    std::vector<std::string> names;
    VectorRanges             vectors;
    for (const auto &[name, components] : arrays)
      {
        if (components.size() > 1)
          vectors.emplace_back(
            names.size(),
            names.size() + components.size() - 1,
            name,
            DataComponentInterpretation::component_is_part_of_vector);
        names.insert(names.end(), components.size(), name);
      }
    std::string text =
      written_by([&](std::ostream &stream, const DataOutBase::VtkFlags &flags) {
        DataOutBase::write_pvtu_record(stream, pieces, names, vectors, flags);
      });
    if (precision.double_points)
      declare_doubles(text, "PPoints");
    if (precision.double_data)
      declare_doubles(text, "PPointData");
    return text;
  }

  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames)
  {
    return written_by(
      [&](std::ostream &stream, const DataOutBase::VtkFlags & /*flags*/) {
        DataOutBase::write_pvd_record(stream, frames);
      });
  }

  template Picture::Picture(const Partition<1> &);
  template Picture::Picture(const Partition<2> &);
} // namespace coalesce

#include "output/vtu_piece.h"

#include "base/deal_ii_versions.h"
#include "base/points.h"
#include "base/reductions.h"

#include <sstream>


namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// For a @p range of the cells.
    template <int dim>
    std::vector<DataOutBase::Patch<dim, dim>>
    make_patches(const VtuCells              &cells,
                 const Interval               range,
                 const std::vector<VtuArray> &arrays)
    {
      std::vector<const double *> components;
      for (const VtuArray &array : arrays)
        components.insert(components.end(),
                          array.components.begin(),
                          array.components.end());

      std::vector<DataOutBase::Patch<dim, dim>> patches(range.size());
      for (std::size_t cell = range.begin; cell < range.end; ++cell)
        {
          auto              &patch      = patches[cell - range.begin];
          const unsigned int n_vertices = cells.n_vertices(cell);
          patch.patch_index             = cell - range.begin;
          patch.reference_cell =
            ReferenceCell::n_vertices_to_type(dim, n_vertices);
          for (unsigned int v = 0; v < n_vertices; ++v)
            patch.vertices[v] = to_point<dim>(cells.vertex(cell, v));
          patch.data.reinit(components.size(), n_vertices);
          for (std::size_t c = 0; c < components.size(); ++c)
            std::fill_n(&patch.data(c, 0),
                        n_vertices,
                        static_cast<float>(components[c][cell]));
        }
      return patches;
    }

    /// Whether single precision holds numbers of this size, with all its
    /// digits.
    bool
    is_in_single_range(const double size)
    {
      return size == 0 || (1e-30 < size && size < 1e38);
    }

    /// Single precision is off by 6e-8 of a coordinate; a hundredth of a cell
    /// will do.
    bool
    are_below_single_precision(const VtuCells &cells)
    {
      for (std::size_t cell = 0; cell < cells.count; ++cell)
        {
          std::array<kernels::Extrema, 3> box;
          for (unsigned int v = 0; v < cells.n_vertices(cell); ++v)
            {
              const Position vertex = cells.vertex(cell, v);
              for (unsigned int d = 0; d < cells.dimension; ++d)
                box[d] = {std::min(box[d].lowest, coordinate(vertex, d)),
                          std::max(box[d].highest, coordinate(vertex, d))};
            }
          for (unsigned int d = 0; d < cells.dimension; ++d)
            {
              const double width = box[d].highest - box[d].lowest;
              if (width < 6e-6 * std::abs(box[d].highest) ||
                  !is_in_single_range(width) || std::abs(box[d].highest) > 1e38)
                return true;
            }
        }
      return false;
    }

    /// The arrays as DataOutBase names them: one name for each component, and
    /// the ranges of those that make vectors.
    struct ComponentNames
    {
      explicit ComponentNames(const std::vector<VtuArray> &arrays)
      {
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
      }

      std::vector<std::string> names;
      std::vector<
        std::tuple<unsigned int,
                   unsigned int,
                   std::string,
                   DataComponentInterpretation::DataComponentInterpretation>>
        vectors;
    };

    std::ostringstream
    exact_stream()
    {
      std::ostringstream stream;
      stream.imbue(std::locale::classic());
      stream.precision(std::numeric_limits<double>::max_digits10);
      return stream;
    }

    /// A patch takes 500 bytes and more, so a large mesh is written as several
    /// pieces of one file.
    template <int dim>
    std::string
    single_precision_vtu(const VtuCells              &cells,
                         const std::vector<VtuArray> &arrays,
                         const double                 time)
    {
      DataOutBase::VtkFlags flags;
      flags.time                = time;
      flags.print_date_and_time = false;
      flags.compression_level   = fastest_compression;

      const ComponentNames components(arrays);
      std::ostringstream   stream = exact_stream();
      DataOutBase::write_vtu_header(stream, flags);
      for (std::size_t first = 0; first == 0 || first < cells.count;
           first += cells_per_vtu_piece)
        {
          DataOutBase::write_vtu_main(
            make_patches<dim>(
              cells,
              {first, std::min(first + cells_per_vtu_piece, cells.count)},
              arrays),
            components.names,
            components.vectors,
            flags,
            stream);
          flags.time = DataOutBase::VtkFlags().time;
        }
      DataOutBase::write_vtu_footer(stream);
      return stream.str();
    }

    /// Equal runs give equal files, and no flag keeps the date out of the
    /// comment of a PVTU or PVD file.
    std::string
    without_comment(std::string text)
    {
      if (const std::size_t comment = text.find("<!--");
          comment != std::string::npos)
        text.erase(comment, text.find("-->\n") + 4 - comment);
      return text;
    }
  } // namespace

  VtuPiece::VtuPiece(const Discretization &mesh)
    : cells{mesh.dimension,
            mesh.n_local_cells,
            [&mesh](const std::size_t cell) { return mesh.n_vertices(cell); },
            [&mesh](const std::size_t cell, const unsigned int v) {
              return mesh.cell_vertex(cell, v);
            }}
  {}

  VtuPiece::VtuPiece(const std::vector<double> &x_edges,
                     const std::vector<double> &y_edges)
    : cells{
        2,
        (x_edges.size() - 1) * (y_edges.size() - 1),
        [](std::size_t /*cell*/) { return 4; },
        [x_edges, y_edges, width = x_edges.size() - 1](const std::size_t  cell,
                                                       const unsigned int v) {
          return Position{x_edges[cell % width + v % 2],
                          y_edges[cell / width + v / 2],
                          2};
        }}
  {}

  bool
  VtuPiece::needs_double_precision(const std::vector<VtuArray> &arrays,
                                   const double                 time,
                                   const Communicator &communicator) const
  {
    std::vector<double> sizes = {time};
    for (const VtuArray &array : arrays)
      {
        kernels::Extrema range = {0, 0};
        for (const double *const component : array.components)
          range = kernels::extrema(component, cells.count, range);
        sizes.push_back(std::max(-range.lowest, range.highest));
      }
    MPI::max(sizes, communicator.get(), sizes);

    return MPI::logical_or(
      are_below_single_precision(cells) ||
        !std::all_of(sizes.begin(), sizes.end(), is_in_single_range),
      communicator.get());
  }

  std::string
  VtuPiece::vtu_text(const std::vector<VtuArray> &arrays,
                     const double                 time,
                     const bool                   in_double_precision) const
  {
    const auto write = in_double_precision  ? double_precision_vtu :
                       cells.dimension == 1 ? single_precision_vtu<1> :
                       cells.dimension == 2 ? single_precision_vtu<2> :
                                              single_precision_vtu<3>;
    return write(cells, arrays, time);
  }

  std::string
  pvtu_text(const std::vector<VtuArray>    &arrays,
            const std::vector<std::string> &pieces,
            const bool                      in_double_precision)
  {
    if (in_double_precision)
      return double_precision_pvtu(arrays, pieces);

    const ComponentNames components(arrays);
    std::ostringstream   stream = exact_stream();
    DataOutBase::write_pvtu_record(stream,
                                   pieces,
                                   components.names,
                                   components.vectors,
                                   DataOutBase::VtkFlags());
    return without_comment(stream.str());
  }

  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames)
  {
    std::ostringstream stream = exact_stream();
    DataOutBase::write_pvd_record(stream, frames);
    return without_comment(stream.str());
  }
} // namespace coalesce

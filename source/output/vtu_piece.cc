#include "output/vtu_piece.h"

#include "base/deal_ii_versions.h"
#include "base/reductions.h"

#include <sstream>
#include <variant>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    using PatchList = std::vector<DataOutBase::Patch<dim, dim>>;

    /// With the corners `vertex(cell, v)`.
    template <int dim, typename Vertex>
    PatchList<dim>
    make_patches(const std::size_t n_cells, const Vertex &vertex)
    {
      PatchList<dim> patches(n_cells);
      for (std::size_t cell = 0; cell < n_cells; ++cell)
        {
          patches[cell].patch_index    = cell;
          patches[cell].reference_cell = ReferenceCells::get_hypercube<dim>();
          for (const unsigned int v : GeometryInfo<dim>::vertex_indices())
            for (int d = 0; d < dim; ++d)
              patches[cell].vertices[v][d] = coordinate(vertex(cell, v), d);
        }
      return patches;
    }

    template <int dim>
    void
    set_values(const std::vector<VtuArray> &arrays, PatchList<dim> &patches)
    {
      std::vector<const double *> components;
      for (const VtuArray &array : arrays)
        components.insert(components.end(),
                          array.components.begin(),
                          array.components.end());

      constexpr unsigned int n_vertices = GeometryInfo<dim>::vertices_per_cell;
      for (std::size_t cell = 0; cell < patches.size(); ++cell)
        {
          Table<2, float> &values = patches[cell].data;
          if (values.n_rows() != components.size())
            values.reinit(components.size(), n_vertices);
          for (std::size_t c = 0; c < components.size(); ++c)
            std::fill_n(&values(c, 0),
                        n_vertices,
                        static_cast<float>(components[c][cell]));
        }
    }

    template <int dim>
    VtuCells
    cells_of(const PatchList<dim> &patches)
    {
      VtuCells cells = {dim, {}};
      for (const auto &patch : patches)
        for (const unsigned int v : GeometryInfo<dim>::vertex_indices())
          for (int d = 0; d < 3; ++d)
            cells.coordinates.push_back(d < dim ? patch.vertices[v][d] : 0);
      return cells;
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
    template <int dim>
    bool
    are_below_single_precision(const PatchList<dim> &patches)
    {
      for (const auto &patch : patches)
        for (int d = 0; d < dim; ++d)
          {
            const double upper =
              patch.vertices[GeometryInfo<dim>::vertices_per_cell - 1][d];
            const double width = upper - patch.vertices[0][d];
            if (width < 6e-6 * std::abs(upper) || !is_in_single_range(width) ||
                std::abs(upper) > 1e38)
              return true;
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

    DataOutBase::VtkFlags
    flags_for(const double time)
    {
      DataOutBase::VtkFlags flags;
      flags.time                = time;
      flags.print_date_and_time = false;
      flags.compression_level   = fastest_compression;
      return flags;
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

  struct VtuPiece::Patches
  {
    std::variant<PatchList<1>, PatchList<2>> list;
  };

  VtuPiece::VtuPiece(const Discretization &mesh)
    : patches(std::make_unique<Patches>())
    , n_cells(mesh.n_local_cells)
  {
    const auto vertex = [&](const std::size_t cell, const unsigned int v) {
      return mesh.cell_vertex(cell, v);
    };
    if (mesh.dimension == 1)
      patches->list = make_patches<1>(n_cells, vertex);
    else
      patches->list = make_patches<2>(n_cells, vertex);
  }

  VtuPiece::VtuPiece(const std::vector<double> &x_edges,
                     const std::vector<double> &y_edges)
    : patches(std::make_unique<Patches>())
    , n_cells((x_edges.size() - 1) * (y_edges.size() - 1))
  {
    const std::size_t width = x_edges.size() - 1;
    patches->list =
      make_patches<2>(n_cells,
                      [&](const std::size_t cell, const unsigned int v) {
                        return Position{x_edges[cell % width + v % 2],
                                        y_edges[cell / width + v / 2],
                                        2};
                      });
  }

  VtuPiece::~VtuPiece() = default;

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
          range = kernels::extrema(component, n_cells, range);
        sizes.push_back(std::max(-range.lowest, range.highest));
      }
    MPI::max(sizes, communicator.get(), sizes);

    const bool loses_cells = std::visit(
      [](const auto &list) { return are_below_single_precision(list); },
      patches->list);
    return MPI::logical_or(loses_cells || !std::all_of(sizes.begin(),
                                                       sizes.end(),
                                                       is_in_single_range),
                           communicator.get());
  }

  std::string
  VtuPiece::vtu_text(const std::vector<VtuArray> &arrays,
                     const double                 time,
                     const bool                   in_double_precision)
  {
    return std::visit(
      [&](auto &list) {
        if (in_double_precision)
          return double_precision_vtu(cells_of(list), arrays, time);

        set_values(arrays, list);
        const ComponentNames components(arrays);
        std::ostringstream   stream = exact_stream();
        DataOutBase::write_vtu(
          list, components.names, components.vectors, flags_for(time), stream);
        return stream.str();
      },
      patches->list);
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

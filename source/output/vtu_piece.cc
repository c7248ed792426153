#include "output/vtu_piece.h"

#include "output/linear_fits.h"

#include <algorithm>
#include <functional>
#include <limits>
#include <list>
#include <map>

namespace coalesce
{
  namespace
  {
    /// This rank's part of a uniform box, from its first cell to its last.
    VtuPiece::Lattice
    own_lattice(const Discretization &box)
    {
      const Position    first = box.cell_center(0);
      const Position    last  = box.cell_center(box.n_local_cells - 1);
      VtuPiece::Lattice lattice(box.dimension);
      for (unsigned int d = 0; d < box.dimension; ++d)
        {
          const Axis &axis     = box.bounding_box[d];
          const auto  index_of = [&](const Position &center) {
            return static_cast<std::size_t>(
              (coordinate(center, d) - axis.lower) / axis.spacing());
          };
          for (std::size_t i = index_of(first); i <= index_of(last) + 1; ++i)
            lattice[d].push_back(axis.face(i));
        }
      return lattice;
    }
  } // namespace

  template <typename Operation, typename Value>
  std::vector<double>
  VtuPiece::reduce_at_points(const double     neutral,
                             const Operation &combine,
                             const Value     &value) const
  {
    std::vector<double> result(grid.points.size(), neutral);
    for (std::size_t cell = 0; cell < grid.n_cells(); ++cell)
      for (std::size_t k = grid.starts[cell]; k < grid.starts[cell + 1]; ++k)
        {
          const unsigned int point = grid.vertices[k];
          result[point]            = combine(result[point], value(cell, point));
        }

    std::vector<double> parts;
    parts.reserve(border_points.size());
    for (const unsigned int point : border_points)
      parts.push_back(std::exchange(result[point], neutral));
    parts = communicator.concatenate(std::move(parts));
    for (const auto &[place, point] : border_matches)
      result[point] = combine(result[point], parts[place]);
    return result;
  }

  template <typename Value>
  std::vector<double>
  VtuPiece::mean_at_points(const Value &value) const
  {
    return reduce_at_points(
      0, std::plus<>(), [&](const std::size_t cell, const unsigned int point) {
        return cell_weights[cell] / point_weights[point] * value(cell, point);
      });
  }

  VtuPiece::VtuPiece(const Discretization &mesh)
    : communicator(mesh.communicator)
  {
    if (mesh.is_uniform())
      set_lattice(own_lattice(mesh));
    else
      set_general_cells(mesh);
  }

  VtuPiece::VtuPiece(const Lattice &lattice, Communicator communicator)
    : communicator(std::move(communicator))
  {
    set_lattice(lattice);
  }

  void
  VtuPiece::set_lattice(const Lattice &lattice)
  {
    grid.dimension = lattice.size();
    Lattice faces  = lattice;
    faces.resize(3, std::vector<double>(1, 0.));
    const std::size_t nx = faces[0].size();
    const std::size_t ny = faces[1].size();
    const std::size_t nz = faces[2].size();

    grid.points.reserve(nx * ny * nz);
    for (const double z : faces[2])
      for (const double y : faces[1])
        for (const double x : faces[0])
          {
            const VtuGrid::Coordinates point        = {{x, y, z}};
            bool                       is_outermost = false;
            for (unsigned int d = 0; d < grid.dimension; ++d)
              is_outermost = is_outermost || point[d] == faces[d].front() ||
                             point[d] == faces[d].back();
            if (is_outermost)
              border_points.push_back(grid.points.size());
            grid.points.push_back(point);
          }

    grid.vertices.reserve(grid.points.size() << grid.dimension);
    grid.starts.reserve(grid.points.size());
    cell_weights.reserve(grid.points.size());
    for (std::size_t k = 0; k < std::max<std::size_t>(nz - 1, 1); ++k)
      for (std::size_t j = 0; j < std::max<std::size_t>(ny - 1, 1); ++j)
        for (std::size_t i = 0; i + 1 < nx; ++i)
          {
            for (unsigned int v = 0; v < (1U << grid.dimension); ++v)
              grid.vertices.push_back(((k + v / 4) * ny + j + v / 2 % 2) * nx +
                                      i + v % 2);
            grid.starts.push_back(grid.vertices.size());
            // This interpolates linearly along x. Along the other axes, a face
            // lies halfway between the places of its two values.
            cell_weights.push_back(1 / (faces[0][i + 1] - faces[0][i]));
          }
    connect_points();
  }

  void
  VtuPiece::set_general_cells(const Discretization &mesh)
  {
    grid.dimension = mesh.dimension;
    std::map<VtuGrid::Coordinates, unsigned int> numbers;
    for (std::size_t cell = 0; cell < mesh.n_local_cells; ++cell)
      {
        for (unsigned int v = 0; v < mesh.n_vertices(cell); ++v)
          {
            const Position             vertex = mesh.cell_vertex(cell, v);
            const VtuGrid::Coordinates point = {{vertex.x, vertex.y, vertex.z}};
            const auto [entry, is_new]       = numbers.try_emplace(
              point, static_cast<unsigned int>(grid.points.size()));
            if (is_new)
              grid.points.push_back(point);
            grid.vertices.push_back(entry->second);
          }
        grid.starts.push_back(grid.vertices.size());
        cell_weights.push_back(mesh.cell_volume(cell) / mesh.n_vertices(cell));
      }

    // A shared point is a vertex of a cell with a neighbour on another rank.
    CellGraph         graph = mesh.make_graph();
    std::vector<bool> is_on_border(grid.points.size());
    for (const auto &[a, b] : graph.edges)
      if (const std::size_t own = std::min(a, b);
          own < grid.n_cells() && std::max(a, b) >= grid.n_cells())
        for (std::size_t k = grid.starts[own]; k < grid.starts[own + 1]; ++k)
          is_on_border[grid.vertices[k]] = true;
    for (unsigned int point = 0; point < grid.points.size(); ++point)
      if (is_on_border[point])
        border_points.push_back(point);
    connect_points();

    fits = std::make_shared<const LinearFits>(mesh, std::move(graph));
    offsets.resize(mesh.dimension);
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      offsets[d] =
        mean_at_points([&](const std::size_t cell, const unsigned int point) {
          return grid.points[point][d] - coordinate(mesh.cell_center(cell), d);
        });
  }

  void
  VtuPiece::connect_points()
  {
    if (communicator.size() == 1)
      border_points.clear();

    std::map<VtuGrid::Coordinates, unsigned int> numbers;
    std::vector<VtuGrid::Coordinates>            places;
    places.reserve(border_points.size());
    for (const unsigned int point : border_points)
      {
        numbers[grid.points[point]] = point;
        places.push_back(grid.points[point]);
      }
    places = communicator.concatenate(std::move(places));
    for (std::size_t k = 0; k < places.size(); ++k)
      if (const auto own = numbers.find(places[k]); own != numbers.end())
        border_matches.emplace_back(k, own->second);

    point_weights = reduce_at_points(
      0, std::plus<>(), [&](const std::size_t cell, unsigned int /*point*/) {
        return cell_weights[cell];
      });
  }

  std::vector<double>
  VtuPiece::point_values(const double *const cell_values) const
  {
    if (!fits)
      return mean_at_points(
        [&](const std::size_t cell, unsigned int /*point*/) {
          return cell_values[cell];
        });

    const std::vector<LinearFits::Fit> fit = fits->of(cell_values);

    std::vector<double> values =
      mean_at_points([&](const std::size_t cell, const unsigned int point) {
        double value = cell_values[cell];
        for (unsigned int d = 0; d < grid.dimension; ++d)
          value += fit[cell].gradient[d] * offsets[d][point];
        return value;
      });

    constexpr double infinity        = std::numeric_limits<double>::infinity();
    const std::vector<double> lowest = reduce_at_points(
      infinity,
      [](const double a, const double b) { return std::min(a, b); },
      [&](const std::size_t cell, unsigned int /*point*/) {
        return fit[cell].lowest;
      });
    const std::vector<double> highest = reduce_at_points(
      -infinity,
      [](const double a, const double b) { return std::max(a, b); },
      [&](const std::size_t cell, unsigned int /*point*/) {
        return fit[cell].highest;
      });
    // Unlike std::clamp, this allows for the NaN that a user's field may hold.
    for (std::size_t point = 0; point < values.size(); ++point)
      values[point] =
        std::min(std::max(values[point], lowest[point]), highest[point]);
    return values;
  }

  void
  VtuPiece::write(const Path                  &path,
                  const std::vector<VtuArray> &cell_data,
                  const double                 time) const
  {
    std::list<std::vector<double>> storage;
    std::vector<VtuArray>          point_data = cell_data;
    for (VtuArray &array : point_data)
      for (const double *&component : array.components)
        component = storage.emplace_back(point_values(component)).data();

    communicator.together([&] {
      if (grid.n_cells() > 0)
        write_vtu_file(path, grid, cell_data, point_data, time);
    });
  }
} // namespace coalesce

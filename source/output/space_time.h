#pragma once

#include <coalesce/base/archive.h>

#include "base/reductions.h"
#include "discretization/discretization.h"
#include "kernels/diffusion.h"
#include "output/vtu_piece.h"

#include <numeric>
#include <set>

namespace coalesce
{
  /// The density of a 1D run on the (x, t) plane. To stay a picture, it is
  /// averaged to a few thousand columns and thinned to a few hundred rows.
  class SpaceTime
  {
  public:
    explicit SpaceTime(const Discretization &mesh)
      : mesh(mesh)
      , line(Axis::whole(mesh.bounding_box[0].lower,
                         mesh.bounding_box[0].upper,
                         mesh.is_uniform() ? mesh.n_cells : most_columns))
      , cells_per_column((line.cells + most_columns - 1) / most_columns)
      , n_columns((line.cells + cells_per_column - 1) / cells_per_column)
    {}

    /// Whether a row at this @p time would be kept.
    bool
    is_due(const double time) const
    {
      return times.empty() ||
             time >= times[times.size() - (is_last_spare ? 2 : 1)] + spacing;
    }

    /// A row that is not due lasts until the next. Collective.
    void
    add(const double time, const double *const density)
    {
      if (!times.empty() && time == times.back())
        return;
      const bool is_spare = !is_due(time);
      if (std::exchange(is_last_spare, is_spare))
        times.pop_back();
      if (times.size() >= most_rows && !is_spare)
        thin_rows();

      std::vector<double> row = own_part_of_row(density);
      MPI::sum(row, mesh.communicator.get(), row);
      rows.resize(times.size() * n_columns);
      rows.insert(rows.end(), row.begin(), row.end());
      times.push_back(time);
    }

    /// On the root.
    void
    write(const Path &path) const
    {
      const std::vector<std::size_t> borders = borders_of_written_columns();
      std::vector<double>            x_edges;
      x_edges.reserve(borders.size());
      for (const std::size_t column : borders)
        x_edges.push_back(
          line.face(std::min(column * cells_per_column, line.cells)));
      // Each row reaches halfway to its neighbours.
      std::vector<double> t_edges = {times.front()};
      for (std::size_t k = 0; k < times.size(); ++k)
        t_edges.push_back(
          (times[k] + times[std::min(k + 1, times.size() - 1)]) / 2);

      std::vector<double> means;
      means.reserve(times.size() * (borders.size() - 1));
      for (std::size_t k = 0; k < times.size(); ++k)
        {
          const double *const row = &rows[k * n_columns];
          for (std::size_t i = 0; i + 1 < borders.size(); ++i)
            means.push_back(
              std::accumulate(row + borders[i], row + borders[i + 1], 0.) /
              (borders[i + 1] - borders[i]));
        }

      const VtuPiece              piece(VtuPiece::Lattice{x_edges, t_edges},
                           Communicator(MPI_COMM_SELF));
      const std::vector<VtuArray> arrays = {{"density", {means.data()}}};
      piece.write(path, arrays, times.back());
    }

    void
    serialize(Archive &archive)
    {
      if (archive.holds("space-time spacing"))
        {
          archive.number("space-time spacing", spacing);
          archive.number("space-time last is spare", is_last_spare);
        }
      archive.numbers("space-time times", times);
      archive.numbers("space-time rows", rows);
      if (times.size() < (is_last_spare ? 2 : 1) ||
          rows.size() != times.size() * n_columns)
        throw RunError("the checkpoint's space-time picture is malformed");
    }

  private:
    static constexpr std::size_t most_columns = 4000;
    static constexpr std::size_t most_rows    = 384;

    /// For a mesh that is not uniform, which mostly has few cells: its picture
    /// should not cost more than the run.
    static constexpr std::size_t most_joined_columns = 1000;

    /// Columns within one cell differ by less, as their widths are rounded.
    static constexpr double column_round_off = 1e-9;

    bool
    ever_differs_from_previous(const std::size_t column) const
    {
      for (std::size_t k = column; k < rows.size(); k += n_columns)
        if (std::abs(rows[k] - rows[k - 1]) > column_round_off * rows[k])
          return true;
      return false;
    }

    /// The first of our columns in each column of the file, and the end. If the
    /// mesh is not uniform, neighbours that are equal at all times are joined.
    std::vector<std::size_t>
    borders_of_written_columns() const
    {
      for (std::size_t width = 1;; width *= 2)
        {
          std::set<std::size_t> borders = {0, n_columns};
          for (std::size_t column = 1; column < n_columns; ++column)
            if (mesh.is_uniform() || ever_differs_from_previous(column))
              {
                borders.insert(column / width * width);
                borders.insert(
                  std::min((column + width - 1) / width * width, n_columns));
              }
          if (mesh.is_uniform() || borders.size() <= most_joined_columns + 1)
            return std::vector<std::size_t>(borders.begin(), borders.end());
        }
    }

    std::vector<double>
    own_part_of_row(const double *const density) const
    {
      std::vector<double> row(n_columns);
      for (std::size_t i = 0, count = 1; i < mesh.n_local_cells; i += count)
        if (mesh.is_uniform())
          {
            const std::size_t column = (mesh.first_cell + i) / cells_per_column;
            count = std::min((column + 1) * cells_per_column - mesh.first_cell,
                             mesh.n_local_cells) -
                    i;
            row[column] =
              (count == 1 ? density[i] :
                            kernels::magnitude(density + i, count)) /
              std::min(cells_per_column,
                       mesh.n_cells - column * cells_per_column);
          }
        else
          {
            const double from =
              (mesh.cell_vertex(i, 0).x - line.lower) / line.spacing();
            const double to =
              (mesh.cell_vertex(i, 1).x - line.lower) / line.spacing();
            for (std::size_t column = from;
                 column < std::min<double>(to, n_columns);
                 ++column)
              row[column] += density[i] * (std::min<double>(to, column + 1) -
                                           std::max<double>(from, column));
          }
      return row;
    }

    void
    thin_rows()
    {
      // Rows that are a whole number of steps apart must not fall short by
      // rounding.
      spacing            = 1.9 * (times.back() - times.front()) / most_rows;
      std::size_t n_kept = 1;
      for (std::size_t k = 1; k < times.size(); ++k)
        if (times[k] >= times[n_kept - 1] + spacing * 0.9)
          {
            times[n_kept] = times[k];
            std::copy_n(&rows[k * n_columns],
                        n_columns,
                        &rows[n_kept++ * n_columns]);
          }
      times.resize(n_kept);
    }

    const Discretization &mesh;

    /// The mesh, or equal cells in its place.
    Axis        line;
    std::size_t cells_per_column;
    std::size_t n_columns;

    /// The least time between rows. It doubles whenever there are too many, and
    /// so does not depend on the end time.
    double spacing       = 0;
    bool   is_last_spare = false;

    std::vector<double> times;
    std::vector<double> rows;
  };
} // namespace coalesce

#pragma once

#include <coalesce/base/archive.h>

#include "base/reductions.h"
#include "discretization/discretization.h"
#include "kernels/diffusion.h"
#include "output/vtu_piece.h"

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
    std::string
    vtu() const
    {
      std::vector<double> x_edges;
      for (std::size_t column = 0; column <= n_columns; ++column)
        x_edges.push_back(
          line.face(std::min(column * cells_per_column, line.cells)));
      // Each row reaches halfway to its neighbours.
      std::vector<double> t_edges = {times.front()};
      for (std::size_t k = 0; k < times.size(); ++k)
        t_edges.push_back(
          (times[k] + times[std::min(k + 1, times.size() - 1)]) / 2);
      VtuPiece                    piece(x_edges, t_edges);
      const std::vector<VtuArray> arrays = {{"density", {rows.data()}}};
      return piece.vtu_text(
        arrays,
        times.back(),
        piece.needs_double_precision(
          arrays, times.back(), Communicator(MPI_COMM_SELF)));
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

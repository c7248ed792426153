#include "output/space_time.h"

#include "base/reductions.h"
#include "output/vtu_piece.h"

namespace coalesce
{
  namespace
  {
    constexpr std::size_t most_columns = 4000;
    constexpr std::size_t most_rows    = 256;
  } // namespace

  SpaceTime::SpaceTime(const Discretization &mesh)
    : mesh(mesh)
    , line(Axis::whole(mesh.bounding_box[0].lower,
                       mesh.bounding_box[0].upper,
                       mesh.is_uniform() ? mesh.n_cells : most_columns))
    , cells_per_column((line.cells + most_columns - 1) / most_columns)
    , n_columns((line.cells + cells_per_column - 1) / cells_per_column)
  {}

  std::vector<double>
  SpaceTime::own_part_of_row(const double *const density) const
  {
    std::vector<double> row(n_columns);
    for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
      if (mesh.is_uniform())
        {
          const std::size_t column = (mesh.first_cell + i) / cells_per_column;
          row[column] +=
            density[i] / std::min(cells_per_column,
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
  SpaceTime::add(const double time, const double *const density)
  {
    // The latest row stays only if it is on the stride.
    if (n_offered > 0 && (n_offered - 1) % stride != 0)
      times.pop_back();
    ++n_offered;
    if (times.size() > most_rows)
      {
        for (std::size_t k = 2; k < times.size(); k += 2)
          {
            times[k / 2] = times[k];
            std::copy_n(&rows[k * n_columns],
                        n_columns,
                        &rows[k / 2 * n_columns]);
          }
        times.resize((times.size() + 1) / 2);
        stride *= 2;
      }

    std::vector<double> row = own_part_of_row(density);
    MPI::sum(row, mesh.communicator.get(), row);
    rows.resize(times.size() * n_columns);
    rows.insert(rows.end(), row.begin(), row.end());
    times.push_back(time);
  }

  std::string
  SpaceTime::vtu() const
  {
    std::vector<double> x_edges;
    for (std::size_t column = 0; column <= n_columns; ++column)
      x_edges.push_back(
        line.face(std::min(column * cells_per_column, line.cells)));
    // Each row reaches halfway to its neighbours.
    std::vector<double> t_edges = {times.front()};
    for (std::size_t k = 0; k < times.size(); ++k)
      t_edges.push_back((times[k] + times[std::min(k + 1, times.size() - 1)]) /
                        2);
    VtuPiece                    piece(x_edges, t_edges);
    const std::vector<VtuArray> arrays = {{"density", {rows.data()}}};
    return piece.vtu_text(arrays,
                          times.back(),
                          piece.needs_double_precision(
                            arrays, times.back(), Communicator(MPI_COMM_SELF)));
  }

  void
  SpaceTime::serialize(Archive &archive)
  {
    archive.number("space-time snapshots", n_offered);
    archive.number("space-time stride", stride);
    archive.numbers("space-time times", times);
    archive.numbers("space-time rows", rows);
    if (stride == 0 || times.empty() || rows.size() != times.size() * n_columns)
      throw RunError("the checkpoint's space-time picture is malformed");
  }
} // namespace coalesce

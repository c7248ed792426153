#include "output/results.h"

#include "base/text.h"
#include "output/folder.h"

#include <cmath>
#include <fstream>

namespace coalesce
{
  namespace
  {
    void
    append_cell(std::string &table, const double value, const char end = ',')
    {
      // Many readers refuse subnormal numbers.
      append_number(table,
                    std::abs(value) < std::numeric_limits<double>::min() ?
                      0 :
                      value);
      table += end;
    }

    std::string
    csv_row(const std::vector<double> &values)
    {
      std::string row;
      for (const double value : values)
        append_cell(row, value);
      row.back() = '\n';
      return row;
    }

    bool
    has_format(const Settings &settings, const std::string &format)
    {
      return std::count(settings.output.formats.begin(),
                        settings.output.formats.end(),
                        format) > 0;
    }

    /// Whether a frame ends as its kind does; a table of cells must have @p
    /// n_cells rows.
    bool
    is_whole(const Path &frame, const std::size_t n_cells)
    {
      const std::string ending =
        frame.extension() == ".csv" ? "\n" : "</VTKFile>\n";
      std::ifstream stream(frame, std::ios::binary);
      std::string   end(ending.size(), ' ');
      if (!stream.seekg(-static_cast<int>(end.size()), std::ios::end)
             .read(end.data(), end.size()) ||
          end != ending)
        return false;
      if (frame.extension() != ".csv")
        return true;
      const std::size_t n_lines =
        std::count(std::istreambuf_iterator<char>(stream.seekg(0)), {}, '\n');
      return starts_with(frame.filename().string(), "solution") ?
               n_lines == n_cells + 1 :
               n_lines > 1;
    }
  } // namespace



  void
  require_finite(const Statistics &s, const double time)
  {
    for (const double value : {s.mass,
                               s.center.x,
                               s.center.y,
                               s.variance,
                               s.energy,
                               s.min_density,
                               s.max_density})
      if (!std::isfinite(value))
        throw RunError("at t = " + rounded(time) +
                       ": the mass, variance or energy is no longer finite");
  }



  template <int dim>
  Results<dim>::Results(const Partition<dim> &partition,
                        const Settings       &settings)
    : partition(partition)
    , folder(settings.output.directory)
    , writes_csv(has_format(settings, "csv"))
    , has_distribution(settings.model == Model::kinetic)
    , statistics_table(std::string("step,time,mass,center_x,") +
                       (dim > 1 ? "center_y," : "") +
                       "variance,energy,min_density,max_density\n")
    , aggregates_table("time,id,position,mass\n")
  {
    if (!has_format(settings, "vtu"))
      return;
    vtu_writer.emplace(partition, folder);
    if constexpr (dim == 1)
      space_time.emplace(partition);
  }

  template <int dim>
  std::string
  Results<dim>::cell_table(const Snapshot &snapshot) const
  {
    std::string                 header = dim == 1 ? "x" : "x,y";
    std::vector<const double *> columns;
    for (const Snapshot::Quantity &quantity : snapshot.quantities)
      for (std::size_t c = 0; c < quantity.components.size(); ++c)
        {
          header += "," + quantity.name +
                    (quantity.components.size() == 1 ? "" :
                     c == 0                          ? "_x" :
                                                       "_y");
          columns.push_back(quantity.components[c].data());
        }

    std::string table = partition.communicator.is_root() ? header + "\n" : "";
    table.reserve(partition.n_local_cells() * (dim + columns.size()) * 25 +
                  header.size());
    for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
      {
        for (int d = 0; d < dim; ++d)
          append_cell(table, coordinate(partition.cell_center(cell), d));
        for (const double *const column : columns)
          append_cell(table, column[cell]);
        table.back() = '\n';
      }
    return table;
  }

  template <int dim>
  void
  Results<dim>::write(const Snapshot               &snapshot,
                      const double                  time,
                      const std::uint64_t           step,
                      const std::vector<Aggregate> &aggregates)
  {
    const Statistics   &s   = snapshot.statistics;
    std::vector<double> row = {static_cast<double>(step),
                               time,
                               s.mass,
                               s.center.x,
                               s.variance,
                               s.energy,
                               s.min_density,
                               s.max_density};
    if (dim > 1)
      row.insert(row.begin() + 4, s.center.y);
    require_finite(s, time);

    const std::size_t index = snapshot_times.size();
    if (writes_csv)
      {
        std::string table;
        partition.communicator.together([&] { table = cell_table(snapshot); });
        const Path path = folder / (frame_name("solution", index) + ".csv");
        write_file(partition.communicator, path, table);
        if (partition.communicator.is_root())
          unsynchronized.push_back(path);
      }
    if (writes_csv && !snapshot.particles.positions.empty())
      {
        std::string table = "x,mass\n";
        for (std::size_t k = 0; k < snapshot.particles.positions.size(); ++k)
          {
            append_cell(table, snapshot.particles.positions[k]);
            append_cell(table, snapshot.particles.masses[k], '\n');
          }
        write_once(frame_name("particles", index) + ".csv", table);
      }
    if (vtu_writer)
      vtu_writer->write(snapshot, time, index, unsynchronized);
    if (space_time)
      space_time->add(time, snapshot.quantities[0].components[0].data());
    snapshot_times.push_back(time);

    // The lists come last, so that they never name a frame that is missing.
    partition.communicator.on_root([&] {
      std::string rows;
      for (const Aggregate &aggregate : aggregates)
        rows +=
          csv_row({time, aggregate.id, aggregate.position, aggregate.mass});
      if (!rows.empty())
        append_to_file(folder / "aggregates.csv", rows);
      aggregates_table += rows;
      append_to_file(folder / "statistics.csv", csv_row(row));
      statistics_table += csv_row(row);
      // Renewing a long collection every time would take quadratic time.
      if (snapshot_times.size() > n_collected + n_collected / 200)
        write_collections();
    });
  }

  template <int dim>
  void
  Results<dim>::write_collections()
  {
    n_collected = snapshot_times.size();
    if (!vtu_writer || snapshot_times.empty())
      return;
    vtu_writer->write_collection("solution", snapshot_times);
    if (has_distribution)
      vtu_writer->write_collection("distribution", snapshot_times);
  }

  template <int dim>
  void
  Results<dim>::rewrite_lists()
  {
    write_file(folder / "statistics.csv", statistics_table);
    if (dim == 1)
      write_file(folder / "aggregates.csv", aggregates_table);
    write_collections();
  }

  template <int dim>
  void
  Results<dim>::complete()
  {
    write_collections();
    if (space_time && !snapshot_times.empty())
      write_file(folder / "spacetime.vtu", space_time->vtu());

    // The folder is about to be marked as finished.
    for (const char *const name : {"statistics.csv",
                                   "aggregates.csv",
                                   "solution.pvd",
                                   "distribution.pvd",
                                   "spacetime.vtu",
                                   "."})
      coalesce::synchronize(folder / name);
  }

  template <int dim>
  void
  Results<dim>::write_once(const std::string     &name,
                           const std::string_view bytes)
  {
    write_file(unsynchronized.emplace_back(folder / name), bytes);
  }



  template <int dim>
  void
  Results<dim>::synchronize()
  {
    partition.communicator.together([&] {
      for (const Path &file : unsynchronized)
        coalesce::synchronize(file);
      if (!unsynchronized.empty())
        coalesce::synchronize(folder);
      unsynchronized.clear();
    });
  }



  template <int dim>
  Path
  Results<dim>::find_damaged_frame(Archive &archive) const
  {
    std::vector<double> times;
    archive.numbers("snapshot times", times);
    for (const Path &frame : frames_before(folder, times.size()))
      if (!is_whole(frame, partition.n_cells()))
        return frame;
    return {};
  }



  template <int dim>
  void
  Results<dim>::warn_of_missing_frames(std::vector<std::string> &warnings) const
  {
    partition.communicator.on_root([&] {
      if (frames_before(folder, snapshot_times.size()).empty())
        return;
      for (std::size_t k = 0; k < snapshot_times.size(); ++k)
        {
          const auto has = [&](const char *const extension) {
            return std::filesystem::exists(
              folder / (frame_name("solution", k) + extension));
          };
          if ((writes_csv && !has(".csv")) ||
              (vtu_writer && !has(".vtu") && !has(".pvtu")))
            return warnings.push_back(
              "files of " + in_quotes(frame_name("solution", k)) +
              " are missing, and resuming does not bring them back; start "
              "again with --overwrite if you need them");
        }
    });
  }



  template <int dim>
  void
  Results<dim>::serialize(Archive &archive)
  {
    archive.numbers("snapshot times", snapshot_times);
    archive.text("statistics.csv", statistics_table);
    archive.text("aggregates.csv", aggregates_table);
    if (space_time)
      space_time->serialize(archive);
  }

  template class Results<1>;
  template class Results<2>;
} // namespace coalesce

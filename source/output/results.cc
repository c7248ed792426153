#include "output/results.h"

#include "base/text.h"
#include "output/folder.h"
#include "output/tables.h"

#include <cmath>
#include <fstream>

namespace coalesce
{
  namespace
  {
    /// The tables of a @p report, and its columns as one more. That comes last,
    /// so that a row of statistics vouches for all else.
    std::vector<Report::Table>
    tables_of(const Report &report)
    {
      Report::Table statistics = {"statistics.csv", {}, {{}}};
      for (const auto &[name, value] : report.columns)
        {
          statistics.column_names.push_back(name);
          statistics.rows[0].push_back(value);
        }
      std::vector<Report::Table> tables = report.tables;
      tables.push_back(std::move(statistics));
      return tables;
    }

    std::string
    first_line(const std::string &text)
    {
      return text.substr(0, text.find('\n'));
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



  Results::Results(const Discretization   &mesh,
                   const Sections::Output &output,
                   const bool              is_kinetic,
                   const Report           &first)
    : mesh(mesh)
    , folder(output.directory)
    , writes_csv(contains(output.formats, "csv"))
    , has_distribution(is_kinetic && mesh.dimension == 1)
  {
    for (const Report::Table &table : tables_of(first))
      tables.push_back({table.file, csv_header(table.column_names)});

    if (!contains(output.formats, "vtu"))
      return;
    vtu_series.emplace(mesh, folder);
    if (mesh.dimension == 1)
      space_time.emplace(mesh);
  }

  void
  Results::write(const Snapshot &snapshot, const Report &report)
  {
    if (writes_csv)
      write_csv_frames(snapshot, report);
    if (vtu_series)
      vtu_series->write(
        snapshot, report, snapshot_times.size(), unsynchronized);
    if (space_time)
      space_time->add(snapshot.time(), snapshot.density().data());
    snapshot_times.push_back(snapshot.time());
    snapshot_cells.push_back(mesh.n_cells);

    // The lists come last, so that they never name a frame that is missing.
    mesh.communicator.on_root([&] {
      extend_tables(report);
      // Renewing a long collection every time would take quadratic time.
      if (snapshot_times.size() > n_collected + n_collected / 200)
        write_collections();
    });
  }

  void
  Results::after_step(const Snapshot &snapshot)
  {
    if (space_time && space_time->is_due(snapshot.time()))
      space_time->add(snapshot.time(), snapshot.density().data());
  }



  void
  Results::write_csv_frames(const Snapshot &snapshot, const Report &report)
  {
    const std::size_t index = snapshot_times.size();
    std::string       table;
    mesh.communicator.together(
      [&] { table = csv_of_cells(mesh, report.fields); });
    const Path path = folder / (frame_name("solution", index) + ".csv");
    write_file(mesh.communicator, path, table);
    if (mesh.communicator.is_root())
      unsynchronized.push_back(path);

    if (const Clusters *const particles = snapshot.particles())
      mesh.communicator.on_root([&] {
        write_once(frame_name("particles", index) + ".csv",
                   csv_of_particles(
                     *particles, mesh.dimension, snapshot.species_names()));
      });
  }

  void
  Results::extend_tables(const Report &report)
  {
    const std::vector<Report::Table> additions = tables_of(report);
    for (std::size_t k = 0; k < tables.size(); ++k)
      {
        const std::string rows = csv_rows(additions[k]);
        if (!rows.empty())
          append_to_file(folder / tables[k].file, rows);
        tables[k].text += rows;
      }
  }

  void
  Results::write_collections()
  {
    n_collected = snapshot_times.size();
    if (!vtu_series || snapshot_times.empty())
      return;
    vtu_series->write_collection("solution", snapshot_times);
    if (has_distribution)
      vtu_series->write_collection("distribution", snapshot_times);
  }


  void
  Results::rewrite_lists()
  {
    for (const GrowingTable &table : tables)

      write_file(folder / table.file, table.text);
    write_collections();
  }


  void
  Results::complete()
  {
    write_collections();
    if (space_time && !snapshot_times.empty())
      write_file(folder / "spacetime.vtu", space_time->vtu());

    // The folder is about to be marked as finished.
    for (const GrowingTable &table : tables)
      coalesce::synchronize(folder / table.file);
    for (const char *const name :
         {"solution.pvd", "distribution.pvd", "spacetime.vtu", "."})
      coalesce::synchronize(folder / name);
  }


  void
  Results::write_once(const std::string &name, const std::string_view bytes)
  {
    write_file(unsynchronized.emplace_back(folder / name), bytes);
  }



  void
  Results::synchronize()
  {
    mesh.communicator.together([&] {
      for (const Path &file : unsynchronized)
        coalesce::synchronize(file);
      if (!unsynchronized.empty())
        coalesce::synchronize(folder);
      unsynchronized.clear();
    });
  }



  Path
  Results::find_damaged_frame(Archive &archive) const
  {
    std::vector<double> times;
    archive.numbers("snapshot times", times);
    std::vector<double> counts(times.size(), mesh.n_cells);
    if (!mesh.is_uniform())
      archive.numbers("snapshot cells", counts);

    // The number of a frame follows the dash in its name.
    const auto n_cells_of = [&](const Path &frame) {
      const std::string name  = frame.filename().string();
      const std::size_t index = std::stoul(name.substr(name.find('-') + 1));
      return index < counts.size() ? counts[index] : 0;
    };
    for (const Path &frame : frames_before(folder, times.size()))
      if (!is_whole(frame, n_cells_of(frame)))
        return frame;
    return {};
  }



  void
  Results::warn_of_missing_frames(std::vector<std::string> &warnings) const
  {
    mesh.communicator.on_root([&] {
      if (frames_before(folder, snapshot_times.size()).empty())
        return;
      for (std::size_t k = 0; k < snapshot_times.size(); ++k)
        {
          const auto has = [&](const char *const extension) {
            return std::filesystem::exists(
              folder / (frame_name("solution", k) + extension));
          };
          if ((writes_csv && !has(".csv")) ||
              (vtu_series && !has(".vtu") && !has(".pvtu")))
            return warnings.push_back(
              "files of " + in_quotes(frame_name("solution", k)) +
              " are missing, and resuming does not bring them back; start "
              "again with --overwrite if you need them");
        }
    });
  }



  void
  Results::serialize(Archive &archive)
  {
    archive.numbers("snapshot times", snapshot_times);
    if (!mesh.is_uniform())
      archive.numbers("snapshot cells", snapshot_cells);
    for (GrowingTable &table : tables)
      {
        const std::string header = first_line(table.text);
        archive.text(table.file, table.text);
        if (!adopt_columns(header, table.text))
          throw InputError(
            "Postprocess/Postprocessors",
            "the checkpoint's " + table.file +
              " has other columns than this run would write; restore its "
              "postprocessors to resume, or start again with --overwrite");
      }
    if (space_time)
      space_time->serialize(archive);
  }


} // namespace coalesce

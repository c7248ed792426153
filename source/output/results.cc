#include "output/results.h"

#include "base/text.h"
#include "output/folder.h"
#include "output/tables.h"

#include <cmath>
#include <fstream>
#include <numeric>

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
    , writes_vtu(contains(output.formats, "vtu"))
    , has_distribution(is_kinetic && mesh.dimension == 1)
  {
    for (const Report::Table &table : tables_of(first))
      tables.push_back({table.file, csv_header(table.column_names)});

    if (writes_vtu && mesh.dimension == 1)
      space_time.emplace(mesh);
  }

  void
  Results::write(const Snapshot &snapshot, const Report &report)
  {
    if (writes_csv)
      write_csv_frames(snapshot, report);
    if (writes_vtu)
      write_vtu_frames(snapshot, report);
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
  Results::write_vtu_frames(const Snapshot &snapshot, const Report &report)
  {
    std::vector<VtuArray> arrays;
    for (const Report::Field &field : report.fields)
      {
        arrays.push_back({field.name, {}});
        for (const std::vector<double> &component : field.components)
          arrays.back().components.push_back(component.data());
      }
    write_vtu_frame("solution", VtuPiece(mesh), arrays, snapshot.time());
    if (!snapshot.velocity_nodes().empty() && mesh.dimension == 1)
      write_distribution(snapshot);
  }

  void
  Results::write_vtu_frame(const std::string           &series,
                           const VtuPiece              &piece,
                           const std::vector<VtuArray> &arrays,
                           const double                 time)
  {
    const std::string   frame = frame_name(series, snapshot_times.size());
    const Communicator &communicator = mesh.communicator;
    const auto          file_of      = [&](const int rank) {
      return frame +
             (communicator.size() > 1 ? "." + std::to_string(rank) : "") +
             ".vtu";
    };

    // VTK rejects a piece without cells.
    const std::vector<double> n_cells =
      communicator.concatenate({static_cast<double>(mesh.n_local_cells)});
    std::vector<std::string> files;
    for (int rank = 0; rank < communicator.size(); ++rank)
      if (n_cells[rank] > 0)
        files.push_back(file_of(rank));

    const Path own_file = folder / file_of(communicator.rank());
    piece.write(own_file, arrays, time);
    if (mesh.n_local_cells > 0)
      unsynchronized.push_back(own_file);
    if (communicator.size() > 1)
      communicator.on_root(
        [&] { write_once(frame + ".pvtu", pvtu_text(arrays, files)); });
  }

  void
  Results::write_distribution(const Snapshot &snapshot)
  {
    // A picture of f takes far more memory than f, so a fine mesh is averaged
    // over groups of cells.
    const std::vector<Snapshot::VelocityNode> &nodes =
      snapshot.velocity_nodes();
    const std::size_t n = mesh.n_local_cells;
    const std::size_t group =
      1 + mesh.n_cells * nodes.size() / (std::size_t{1} << 18);

    if (!phase_plane)
      {
        std::vector<double> x_edges;
        for (std::size_t i = 0; i < n; i += group)
          x_edges.push_back(mesh.cell_vertex(i, 0).x);
        x_edges.push_back(mesh.cell_vertex(n - 1, 1).x);

        std::vector<double> v_edges = {nodes.front().velocity.x};
        for (const Snapshot::VelocityNode &node : nodes)
          v_edges.push_back(v_edges.back() + node.weight);
        phase_plane.emplace(VtuPiece::Lattice{x_edges, v_edges},
                            mesh.communicator);
      }

    std::vector<double> means;
    for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        const std::vector<double> f = snapshot.distribution(node);
        for (std::size_t i = 0; i < n; i += group)
          {
            const std::size_t count = std::min(group, n - i);
            means.push_back(std::accumulate(&f[i], &f[i] + count, 0.) / count);
          }
      }
    write_vtu_frame(
      "distribution", *phase_plane, {{"f", {means.data()}}}, snapshot.time());
  }

  void
  Results::write_collection(const std::string &series) const
  {
    // A resumed run may have frames from several rank counts.
    std::vector<std::pair<double, std::string>> frames;
    for (std::size_t k = 0; k < snapshot_times.size(); ++k)
      {
        const std::string parallel = frame_name(series, k) + ".pvtu";
        frames.emplace_back(snapshot_times[k],
                            std::filesystem::exists(folder / parallel) ?
                              parallel :
                              frame_name(series, k) + ".vtu");
      }
    write_file(folder / (series + ".pvd"), pvd_text(frames));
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
    if (!writes_vtu || snapshot_times.empty())
      return;
    write_collection("solution");
    if (has_distribution)
      write_collection("distribution");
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
      space_time->write(folder / "spacetime.vtu");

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
              (writes_vtu && !has(".vtu") && !has(".pvtu")))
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

#include "output/vtu_series.h"

#include "output/folder.h"

#include <numeric>

namespace coalesce
{

  VtuSeries::VtuSeries(const Discretization &mesh, Path folder)
    : mesh(mesh)
    , folder(std::move(folder))

  {}

  void
  VtuSeries::write(const Snapshot    &snapshot,
                   const Report      &report,
                   const std::size_t  index,
                   std::vector<Path> &written)
  {
    std::vector<VtuArray> arrays;
    for (const Report::Field &field : report.fields)
      {
        arrays.push_back({field.name, {}});
        for (const std::vector<double> &component : field.components)
          arrays.back().components.push_back(component.data());
      }
    write_frame(frame_name("solution", index),
                VtuPiece(mesh),
                arrays,
                snapshot.time(),
                written);
    if (!snapshot.velocity_nodes().empty() && mesh.dimension == 1)
      write_distribution(snapshot, index, written);
  }

  void
  VtuSeries::write_frame(const std::string           &frame,
                         const VtuPiece              &piece,
                         const std::vector<VtuArray> &arrays,
                         const double                 time,
                         std::vector<Path>           &written) const
  {
    const Communicator      &communicator = mesh.communicator;
    std::vector<std::string> files(communicator.size());
    for (int rank = 0; rank < communicator.size(); ++rank)
      files[rank] =
        frame + (communicator.size() > 1 ? "." + std::to_string(rank) : "") +
        ".vtu";

    const bool in_double_precision =
      piece.needs_double_precision(arrays, time, communicator);
    communicator.together([&] {
      write_file(written.emplace_back(folder / files[communicator.rank()]),
                 piece.vtu_text(arrays, time, in_double_precision));
    });
    if (communicator.size() > 1)
      communicator.on_root([&] {
        write_file(written.emplace_back(folder / (frame + ".pvtu")),
                   pvtu_text(arrays, files, in_double_precision));
      });
  }

  void
  VtuSeries::write_distribution(const Snapshot    &snapshot,
                                const std::size_t  index,
                                std::vector<Path> &written)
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
        phase_plane.emplace(x_edges, v_edges);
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
    write_frame(frame_name("distribution", index),
                *phase_plane,
                {{"f", {means.data()}}},
                snapshot.time(),
                written);
  }

  void
  VtuSeries::write_collection(const std::string         &series,
                              const std::vector<double> &times) const
  {
    // A resumed run may have frames from several rank counts.
    std::vector<std::pair<double, std::string>> frames;
    for (std::size_t k = 0; k < times.size(); ++k)
      {
        const std::string parallel = frame_name(series, k) + ".pvtu";
        frames.emplace_back(times[k],
                            std::filesystem::exists(folder / parallel) ?
                              parallel :
                              frame_name(series, k) + ".vtu");
      }
    write_file(folder / (series + ".pvd"), pvd_text(frames));
  }


} // namespace coalesce

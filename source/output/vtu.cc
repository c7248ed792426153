#include "output/vtu.h"

#include "output/folder.h"

#include <numeric>

namespace coalesce
{
  template <int dim>
  VtuWriter<dim>::VtuWriter(const Partition<dim> &partition, Path folder)
    : partition(partition)
    , folder(std::move(folder))
    , mesh(partition)
  {}

  template <int dim>
  void
  VtuWriter<dim>::write_frame(const std::string                 &frame,
                              const Picture                     &picture,
                              const std::vector<Picture::Array> &arrays,
                              const double                       time,
                              std::vector<Path>                 &written) const
  {
    const Communicator      &communicator = partition.communicator;
    std::vector<std::string> pieces(communicator.size());
    for (int rank = 0; rank < communicator.size(); ++rank)
      pieces[rank] =
        frame + (communicator.size() > 1 ? "." + std::to_string(rank) : "") +
        ".vtu";
    const Precision precision = precision_for(communicator, picture, arrays);
    communicator.together([&] {
      write_file(written.emplace_back(folder / pieces[communicator.rank()]),
                 picture.vtu(arrays, time, precision));
    });
    if (communicator.size() > 1)
      communicator.on_root([&] {
        write_file(written.emplace_back(folder / (frame + ".pvtu")),
                   pvtu_text(arrays, pieces, precision));
      });
  }

  template <int dim>
  void
  VtuWriter<dim>::write(const Snapshot    &snapshot,
                        const double       time,
                        const std::size_t  index,
                        std::vector<Path> &written)
  {
    std::vector<Picture::Array> arrays;
    for (const Snapshot::Quantity &quantity : snapshot.quantities)
      {
        arrays.push_back({quantity.name, {}});
        for (const std::vector<double> &component : quantity.components)
          arrays.back().components.push_back(component.data());
      }
    write_frame(frame_name("solution", index), mesh, arrays, time, written);
    if (!snapshot.distribution.empty())
      write_distribution(snapshot.distribution, time, index, written);
  }

  template <int dim>
  void
  VtuWriter<dim>::write_distribution(
    const std::vector<Snapshot::VelocityBand> &bands,
    const double                               time,
    const std::size_t                          index,
    std::vector<Path>                         &written)
  {
    // A picture of f takes far more memory than f, so a fine mesh is averaged
    // over groups of cells.
    const Axis       &axis = partition.axes[0];
    const std::size_t group =
      1 + axis.cells * bands.size() / (std::size_t{1} << 18);
    if (!phase_plane)
      {
        std::vector<double> x_edges;
        for (std::size_t i = 0; i < axis.count + group; i += group)
          x_edges.push_back(axis.face(axis.first + std::min(i, axis.count)));
        std::vector<double> v_edges = {bands.front().lower};
        for (const Snapshot::VelocityBand &band : bands)
          v_edges.push_back(band.upper);
        phase_plane.emplace(x_edges, v_edges);
      }

    std::vector<double> f;
    for (const Snapshot::VelocityBand &band : bands)
      for (std::size_t i = 0; i < axis.count; i += group)
        {
          const std::size_t count = std::min(group, axis.count - i);
          f.push_back(
            band.scale *
            std::accumulate(band.values + i, band.values + i + count, 0.) /
            count);
        }
    write_frame(frame_name("distribution", index),
                *phase_plane,
                {{"f", {f.data()}}},
                time,
                written);
  }

  template <int dim>
  void
  VtuWriter<dim>::write_collection(const std::string         &series,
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

  template class VtuWriter<1>;
  template class VtuWriter<2>;
} // namespace coalesce

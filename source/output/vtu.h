#pragma once

#include "base/snapshot.h"
#include "output/files.h"
#include "output/picture.h"

#include <optional>

namespace coalesce
{
  /// Writes snapshots for ParaView and VisIt: one VTU file each, or one for
  /// every rank and a PVTU file.
  template <int dim>
  class VtuWriter
  {
  public:
    VtuWriter(const Partition<dim> &partition, Path folder);

    /// Write the frames `solution` and, if there is one, `distribution`.
    /// Collective. This rank's files are added to @p written.
    void
    write(const Snapshot    &snapshot,
          double             time,
          std::size_t        index,
          std::vector<Path> &written);

    /// On the root: write the PVD file of a @p series.
    void
    write_collection(const std::string         &series,
                     const std::vector<double> &times) const;

  private:
    void
    write_frame(const std::string                 &frame,
                const Picture                     &picture,
                const std::vector<Picture::Array> &arrays,
                double                             time,
                std::vector<Path>                 &written) const;
    void
    write_distribution(const std::vector<Snapshot::VelocityBand> &bands,
                       double                                     time,
                       std::size_t                                index,
                       std::vector<Path>                         &written);

    const Partition<dim>  &partition;
    Path                   folder;
    Picture                mesh;
    std::optional<Picture> phase_plane;
  };
} // namespace coalesce

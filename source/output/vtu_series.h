#pragma once

#include <coalesce/postprocessor.h>

#include "output/files.h"
#include "output/vtu_piece.h"

namespace coalesce
{
  /// Writes snapshots for ParaView and VisIt: one VTU file each, or one for
  /// every rank and a PVTU file.
  class VtuSeries
  {
  public:
    VtuSeries(const Discretization &mesh, Path folder);

    /// Write the frame `solution` with the fields of @p report and, if the @p
    /// snapshot has one, `distribution`. Collective. This rank's files are
    /// added to @p written.
    void
    write(const Snapshot    &snapshot,
          const Report      &report,
          std::size_t        index,
          std::vector<Path> &written);

    /// On the root: write the PVD file of a @p series.
    void
    write_collection(const std::string         &series,
                     const std::vector<double> &times) const;

  private:
    void
    write_frame(const std::string           &frame,
                const VtuPiece              &piece,
                const std::vector<VtuArray> &arrays,
                double                       time,
                std::vector<Path>           &written) const;

    void
    write_distribution(const Snapshot    &snapshot,
                       std::size_t        index,
                       std::vector<Path> &written);

    const Discretization &mesh;
    Path                  folder;

    std::optional<VtuPiece> phase_plane;
  };
} // namespace coalesce

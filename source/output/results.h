#pragma once

#include <coalesce/postprocessor.h>


#include "output/files.h"
#include "output/space_time.h"
#include "output/vtu_piece.h"

#include <optional>

namespace coalesce
{
  /// The tables and pictures of a run. Members are collective unless noted.
  class Results
  {
  public:
    /// All reports must have the names of the @p first.
    Results(const Discretization   &mesh,
            const Sections::Output &output,
            bool                    is_kinetic,
            const Report           &first);

    /// The times of the snapshots so far.
    const std::vector<double> &
    times() const
    {
      return snapshot_times;
    }

    void
    write(const Snapshot &snapshot, const Report &report);

    /// Call between snapshots, for the space-time picture.
    void
    after_step(const Snapshot &snapshot);

    /// On the root: write the files that grow with every snapshot afresh, at
    /// the start or after loading.
    void
    rewrite_lists();

    /// On the root: write what is not worth renewing with every snapshot.
    void
    complete();

    /// Write a file that does not change during the run. Not collective.
    void
    write_once(const std::string &name, std::string_view bytes);

    /// Wait until all frames so far are on the disk, as a checkpoint counts on
    /// them.
    void
    synchronize();

    /// On the root: the first frame of the checkpoint in @p archive that is
    /// there but not whole; empty if there is none.
    Path
    find_damaged_frame(Archive &archive) const;

    /// After loading. Users may have cleared all frames away, but gaps are
    /// suspect.
    void
    warn_of_missing_frames(std::vector<std::string> &warnings) const;

    void
    serialize(Archive &archive);

  private:
    /// A CSV file that gains rows with every snapshot. A checkpoint has its
    /// text.
    struct GrowingTable
    {
      std::string file;
      std::string text;
    };

    void
    write_csv_frames(const Snapshot &snapshot, const Report &report);

    /// The frame `solution` with the fields of @p report and, if the @p
    /// snapshot has one, `distribution`.
    void
    write_vtu_frames(const Snapshot &snapshot, const Report &report);

    /// The next frame of a @p series: one VTU file, or one for every rank and a
    /// PVTU file.
    void
    write_vtu_frame(const std::string           &series,
                    const VtuPiece              &piece,
                    const std::vector<VtuArray> &arrays,
                    double                       time);

    void
    write_distribution(const Snapshot &snapshot);

    /// On the root: write the PVD file of a @p series.
    void
    write_collection(const std::string &series) const;

    /// On the root.
    void
    extend_tables(const Report &report);
    void
    write_collections();

    const Discretization    &mesh;
    Path                     folder;
    bool                     writes_csv;
    bool                     writes_vtu;
    bool                     has_distribution;
    std::optional<VtuPiece>  phase_plane;
    std::optional<SpaceTime> space_time;

    std::vector<double> snapshot_times;
    std::vector<double> snapshot_cells;
    std::size_t         n_collected = 0;

    /// What this rank has written since synchronize().
    std::vector<Path> unsynchronized;

    std::vector<GrowingTable> tables;
  };
} // namespace coalesce

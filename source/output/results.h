#pragma once

#include "output/aggregates.h"
#include "output/space_time.h"
#include "output/vtu.h"

#include <optional>

namespace coalesce
{
  /// Throw a RunError unless all @p statistics, which are of @p time, are
  /// finite.
  void
  require_finite(const Statistics &statistics, double time);

  /// The tables and pictures of a run. Members are collective unless noted.
  template <int dim>
  class Results
  {
  public:
    Results(const Partition<dim> &partition, const Settings &settings);

    /// The times of the snapshots so far.
    const std::vector<double> &
    times() const
    {
      return snapshot_times;
    }

    void
    write(const Snapshot               &snapshot,
          double                        time,
          std::uint64_t                 step,
          const std::vector<Aggregate> &aggregates);

    /// On the root: write the files that grow with every snapshot afresh, at
    /// the start or after loading.
    void
    rewrite_lists();

    /// On the root: write what is not worth renewing with every snapshot.
    void
    complete();

    /// On the root: write a file that does not change during the run.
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
    std::string
    cell_table(const Snapshot &snapshot) const;
    void
    write_collections();

    const Partition<dim>         &partition;
    Path                          folder;
    bool                          writes_csv;
    bool                          has_distribution;
    std::optional<VtuWriter<dim>> vtu_writer;
    std::optional<SpaceTime>      space_time;

    std::vector<double> snapshot_times;
    std::size_t         n_collected = 0;

    /// What this rank has written since synchronize().
    std::vector<Path> unsynchronized;

    std::string statistics_table;
    std::string aggregates_table;
  };
} // namespace coalesce

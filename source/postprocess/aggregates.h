#pragma once

#include <coalesce/postprocessor.h>

#include "postprocess/aggregate_tracker.h"
#include "postprocess/blow_up.h"

#include <optional>

namespace coalesce
{
  /// Follows the aggregates of a run, for `aggregates.csv` and the
  /// closing summary. It searches at every snapshot, and whenever the time has
  /// grown by one per cent.
  class Aggregates : public Postprocessor
  {
  public:
    struct AdditionalData
    {
      /// Empty if the one species has no name.
      std::vector<std::string> species_names;
      bool                     can_change_mass;

      /// A search for resolved peaks takes as long as some steps, and so waits
      /// for this many.
      std::uint64_t steps_between_full_searches;
    };

    Aggregates(const Discretization &mesh, const AdditionalData &data);

    void
    initialize(const Snapshot &snapshot) override;
    void
    after_step(const Snapshot &snapshot) override;
    void
    evaluate(const Snapshot &snapshot, Report &report) override;
    void
    serialize(Archive &archive) override;
    std::string
    summary() const override;

  private:
    void
    search(const Snapshot &snapshot, bool for_resolved);

    void
    search_particles(const Clusters &particles, double time);

    const Discretization    &mesh;
    std::vector<std::string> species_names;
    bool                     can_change_mass;
    std::uint64_t            steps_between_full_searches;
    std::uint64_t            last_full_step = 0;

    /// For the mesh of this revision.
    std::optional<std::pair<unsigned int, CellGraph>> graph;

    /// One for each species, and its mass at the last search.
    std::vector<AggregateTracker> trackers;
    std::vector<double>           masses;
    std::vector<BlowUp>           blow_ups;
  };
} // namespace coalesce

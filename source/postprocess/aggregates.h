#pragma once

#include <coalesce/postprocessor.h>

#include "postprocess/aggregate_tracker.h"

namespace coalesce
{
  /// Follows the aggregates of a run on the line, for `aggregates.csv` and the
  /// closing summary. It searches at every snapshot, and whenever the time has
  /// grown by one per cent.
  class Aggregates : public Postprocessor
  {
  public:
    explicit Aggregates(const Discretization &mesh)
      : mesh(mesh)
    {}

    void
    initialize(const Snapshot &snapshot) override;
    void
    after_step(const Snapshot &snapshot) override;
    void
    evaluate(const Snapshot &snapshot, Report &report) override;
    void
    serialize(Archive &archive) override
    {
      tracker.serialize(archive);
    }
    std::string
    summary() const override;

  private:
    void
    search(const Snapshot &snapshot);

    const Discretization &mesh;
    AggregateTracker      tracker;
  };
} // namespace coalesce

#pragma once

#include <coalesce/postprocessor.h>

namespace coalesce
{
  /// The moments are those of the particles, if there are any, or else of each
  /// cell's mass at its centre. Collective.
  Statistics
  compute_statistics(const Snapshot &snapshot);

  /// The columns that every `statistics.csv` has. Throws a RunError if one is
  /// not finite.
  class StatisticsColumns : public Postprocessor
  {
  public:
    void
    evaluate(const Snapshot &snapshot, Report &report) override;
  };
} // namespace coalesce

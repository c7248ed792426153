#pragma once

#include "postprocess/find_aggregates.h"
#include <coalesce/base/archive.h>

namespace coalesce
{
  /// Follows aggregates from one search to the next by the mass that they hold,
  /// so it does not matter how far they have moved. The result of a merger
  /// gets a new id.
  class AggregateTracker
  {
  public:
    /// The ids are @p first_id and every @p id_stride from there, so that
    /// several trackers have none in common.
    explicit AggregateTracker(const std::size_t first_id  = 0,
                              const std::size_t id_stride = 1)
      : first_id(first_id)
      , id_stride(id_stride)
    {}

    /// Before an update(), if the total mass has changed by this @p factor.
    void
    scale_masses(double factor);

    /// @p period is the total mass on a periodic mesh, and zero otherwise.
    void
    update(double                 time,
           std::vector<Aggregate> found,
           const Axis            &axis,
           double                 period);

    const std::vector<Aggregate> &
    aggregates() const
    {
      return present;
    }

    /// Of the last update.
    double
    time() const
    {
      return last_time;
    }

    /// When the first aggregate formed, and the mergers, in a few lines.
    std::string
    summary() const;

    void
    serialize(Archive &archive);

  private:
    std::size_t            first_id;
    std::size_t            id_stride;
    std::vector<Aggregate> present;

    /// Two aggregates on a mesh can look like none just before they merge, so
    /// those that vanish are remembered.
    std::vector<Aggregate> vanished;

    double      last_time = 0;
    std::size_t n_ids     = 0;
    std::size_t n_mergers = 0;
    std::string events;
  };
} // namespace coalesce

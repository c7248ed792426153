#pragma once

#include "postprocess/find_aggregates.h"
#include <coalesce/base/archive.h>

namespace coalesce
{
  /// Follows aggregates from one search to the next: in 1D by the mass
  /// that they hold, so it does not matter how far they have moved, and in 2D
  /// and 3D to the nearest. The result of a merger gets a new id. A peak that
  /// fades looks like a merger too, which is withdrawn if the peak returns.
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

    /// A search that @p has_resolved peaks too finds all; only in 1D may
    /// one leave them out.
    void
    update(double                 time,
           std::vector<Aggregate> found,
           const Discretization  &mesh,
           double                 total_mass,
           bool                   has_resolved = true);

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
    /// For each that is found, those from which it stems.
    using Parents = std::vector<std::vector<Aggregate>>;

    Parents
    match_by_mass(const std::vector<Aggregate> &found, double period);

    Parents
    match_by_place(const std::vector<Aggregate> &found,
                   const Discretization         &mesh) const;

    /// Keep the @p parents of a @p result in `joined`, if they could part
    /// again.
    void
    remember_merger(const std::vector<Aggregate> &parents,
                    const Aggregate              &result);

    /// If the new peak `found[newcomer]` stands to another one as two `joined`
    /// peaks did, give them their old ids and withdraw the merger.
    void
    recognize_return(std::size_t             newcomer,
                     std::vector<Aggregate> &found,
                     const Discretization   &mesh);

    void
    withdraw_merger(double result_id);

    std::size_t            first_id;
    std::size_t            id_stride;
    std::vector<Aggregate> present;

    /// Two aggregates on a mesh can look like none just before they merge, so
    /// those that vanish are remembered.
    std::vector<Aggregate> vanished;

    /// Groups of three, for the mergers of resolved peaks: the heaviest parent,
    /// another parent, and the result.
    std::vector<Aggregate> joined;

    double      last_time      = 0;
    double      last_full_time = 0;
    bool        has_had_dirac  = false;
    std::size_t n_ids          = 0;
    std::size_t n_mergers      = 0;
    std::string events;
  };
} // namespace coalesce

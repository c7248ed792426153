#pragma once

#include <coalesce/postprocessor.h>

#include "base/plugin_guard.h"
#include "discretization/discretization.h"
#include "postprocess/aggregates.h"

namespace coalesce
{
  /// The postprocessors of a run: ours, and then the user's. The user's may
  /// fail on one rank alone, and what they report is checked. All members are
  /// collective.
  class Postprocessors
  {
  public:
    /// The @p mesh and the @p guard must outlive this object.
    Postprocessors(const Discretization                       &mesh,
                   const Aggregates::AdditionalData           &aggregates,
                   std::vector<std::shared_ptr<Postprocessor>> users,
                   PluginGuard                                &guard);

    void
    initialize(const Snapshot &snapshot);
    void
    after_step(const Snapshot &snapshot);
    Report
    evaluate(const Snapshot &snapshot);
    void
    serialize(Archive &archive);
    std::string
    summary();

  private:
    /// Call @p work with each postprocessor.
    template <typename Work>
    void
    for_each(const Work &work);

    /// Throw unless the names in @p report are those of the first rank's first
    /// report.
    void
    require_same_names(const Report &report, double time);

    const Discretization                       &mesh;
    PluginGuard                                &guard;
    std::vector<std::shared_ptr<Postprocessor>> ours;
    std::vector<std::shared_ptr<Postprocessor>> users;
    std::string                                 first_names;
  };
} // namespace coalesce

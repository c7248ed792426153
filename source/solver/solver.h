#pragma once

#include <coalesce/model/settings.h>

#include "base/archive.h"
#include "base/snapshot.h"
#include "grid/partition.h"
#include "model/function_table.h"

#include <memory>

namespace coalesce
{
  /// The state of one model, and its steps in time. All members but the
  /// descriptive ones are collective.
  template <int dim>
  class Solver
  {
  public:
    virtual ~Solver() = default;

    /// Take one step from @p time, of at most @p time_left, and return its
    /// length: @p time_left itself if it gets there.
    virtual double
    advance(double time, double time_left) = 0;

    /// The averages over this rank's cells.
    virtual const double *
    density() = 0;

    /// The particles, if the model has them.
    virtual const Clusters *
    clusters()
    {
      return nullptr;
    }

    virtual Statistics
    statistics() = 0;

    virtual Snapshot
    snapshot() = 0;

    virtual void
    serialize(Archive &archive) = 0;

    /// The velocity of the macroscopic limit.
    virtual const FunctionTable &
    velocity_law() const = 0;

    /// The scheme and the method for the field, in words.
    virtual std::string
    method() const = 0;

    /// The unknowns that a step nominally updates, for the throughput.
    virtual double
    n_unknowns() const = 0;

    /// What users should know about their set-up.
    std::vector<std::string> warnings;
  };

  /// The solver for @p settings, at time zero. The @p partition must outlive
  /// it. @p initial_table has the bytes of the file that the settings name.
  template <int dim>
  std::unique_ptr<Solver<dim>>
  make_solver(const Settings       &settings,
              const Partition<dim> &partition,
              std::string_view      initial_table = {});
} // namespace coalesce

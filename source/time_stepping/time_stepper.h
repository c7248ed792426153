#pragma once

#include <coalesce/base/solution.h>

#include "discretization/triangulated.h"

namespace coalesce
{
  class DistributionData;

  struct NamedVector
  {
    std::string        name;
    DistributedVector *vector;
  };

  /// The state of one model, and its steps in time. All members but the
  /// descriptive ones are collective. What they hand out lasts until the next
  /// step.
  class TimeStepper
  {
  public:
    virtual ~TimeStepper() = default;

    /// Take one step from @p time, of at most @p time_left, and return its
    /// length: @p time_left itself if it gets there.
    virtual double
    advance(double time, double time_left) = 0;

    /// The unknowns that live on the cells. Their names are part of the
    /// checkpoint format.
    virtual std::vector<NamedVector>
    state() = 0;

    /// All else that a checkpoint needs. It is called after the state() has
    /// been saved or loaded.
    virtual void
    serialize(Archive &archive) = 0;

    /// The averages over this rank's cells.
    virtual const double *
    density() = 0;

    /// u, on all faces.
    virtual const FaceVector &
    field() = 0;

    /// Interaction, external and internal energy.
    virtual double
    energy() = 0;

    /// The particles, if the model has them.
    virtual const Clusters *
    particles()
    {
      return nullptr;
    }

    /// The kinetic f, if the model has one.
    virtual DistributionData *
    distribution()
    {
      return nullptr;
    }

    /// The velocities of that f.
    virtual const VelocityNodes *
    velocity_nodes() const
    {
      return nullptr;
    }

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
} // namespace coalesce

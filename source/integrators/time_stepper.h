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

  /// For each axis, the cell means of u and the velocities of Dirac masses.
  struct CellDrift
  {
    std::vector<std::vector<double>> field;
    std::vector<std::vector<double>> velocity;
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

    /// Save, or load into a stepper for another mesh, what must survive a
    /// change of the mesh.
    virtual void
    carry_over(Archive & /*archive*/)
    {}

    /// The averages over this rank's cells, of all species together.
    virtual const double *
    density() = 0;

    /// Those of the species or signal with this index in the system.
    virtual const double *
    unknown(std::size_t /*index*/)
    {
      return density();
    }

    /// At the present @p time.
    virtual CellDrift
    cell_drift(double time) = 0;

    /// Interaction, external and internal energy; likewise.
    virtual double
    energy(double time) = 0;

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

    /// The velocity of the macroscopic limit; null unless that is a(u) of one
    /// species.
    virtual const FunctionTable *
    velocity_law()
    {
      return nullptr;
    }

    /// The scheme and the method for the field, in words.
    virtual std::string
    method() const = 0;

    /// Whether high order or implicit steps were asked for, and have taken all
    /// steps.
    virtual bool
    has_kept_preferred_method() const
    {
      return false;
    }

    /// Whether they have taken some steps, but not all.
    virtual bool
    has_mixed_methods() const
    {
      return false;
    }

    /// Whether the equation can change between the two times.
    virtual bool
    can_change(double /*start*/, double /*end*/) const
    {
      return false;
    }

    /// Whole lines for the end of a run.
    virtual std::string
    summary() const
    {
      return "";
    }

    /// The unknowns that a step nominally updates, for the throughput.
    virtual double
    n_unknowns() const = 0;

    /// What users should know about their set-up.
    std::vector<std::string> warnings;
  };

} // namespace coalesce

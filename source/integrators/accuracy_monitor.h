#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// Chooses a population's steps so that the error in time stays below that in
  /// space, also where nothing moves and no stability limit binds. The
  /// tolerance is proportional to the width of the cells. doc/populations.md
  /// has the criteria.
  class StepControl
  {
  public:
    /// How an unknown has changed.
    struct Change
    {
      /// At the start of the last step, and at the start and the end of this
      /// one.
      const double *before;
      const double *now;
      const double *next;

      /// An approximation to `next` of first order, and what the step made of
      /// it. They differ from `next` only if the reactions were split off.
      const double *stage;
      const double *second_stage;

      /// In that case, the state after their first half; else null.
      const double *after_reacting;
      bool          changes_mass;
    };

    StepControl(const Discretization &mesh, std::size_t n_unknowns);

    /// The size of a step of length @p dt towards @p target, in units of the
    /// accurate one, as the unknown with this @p index sees it. Collective.
    double
    excess(std::size_t index, const Change &change, double dt, double target);

    /// Note a step that has been taken, with its largest @p excess if that is
    /// known. It @p is_at_limit if stability has set its length.
    void
    accept(double dt, std::optional<double> excess, bool is_at_limit);

    /// Note a step that has failed; the next is to be shorter by this @p
    /// factor.
    void
    reject(double dt, double factor);

    /// The longest step that should be accurate.
    double
    accurate_step() const
    {
      return allowed;
    }

    /// BDF2 is stable only if steps grow slowly.
    double
    longest_next_step() const
    {
      return last_dt > 0 ? (calm_steps < 16 ? 1.1 : 2) * last_dt : HUGE_VAL;
    }

    /// Whether the next step is to be examined. At a stability limit, every
    /// eighth is enough.
    bool
    is_due() const
    {
      return steps_unexamined >= 7;
    }

    void
    serialize(Archive &archive);

    /// Zero before the first step.
    double last_dt = 0;

    /// Those since one was rejected.
    unsigned int calm_steps = 32;

  private:
    const Discretization &mesh;

    /// The relative change of a rate that one step may bring.
    double       tolerance;
    double       allowed          = std::numeric_limits<double>::max();
    unsigned int steps_unexamined = 7;

    /// For each unknown, the integral of its magnitude at time zero, and the
    /// largest so far.
    std::vector<double> first_sizes;
    std::vector<double> largest_sizes;


    AlignedArray work;
  };
} // namespace coalesce

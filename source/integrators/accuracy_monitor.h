#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// Estimates whether the error of an explicit step in time stays below that
  /// in
  /// space, also where nothing moves and no stability limit binds. The
  /// tolerance is proportional to the width of the cells. doc/populations.md
  /// has the criteria.
  class AccuracyMonitor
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
      /// it. They differ from `next` only if the local part was split off.
      const double *stage;
      const double *second_stage;

      /// In that case, the state after its first half; else null.
      const double *after_first_half;
      bool          changes_mass;
    };

    AccuracyMonitor(const Discretization &mesh, std::size_t n_unknowns);

    /// The length @p dt of a step towards @p target, in units of the accurate
    /// one, as
    /// the unknown with this @p index sees it. The last step had the length @p
    /// last_dt. Collective.
    double
    excess(std::size_t   index,
           const Change &change,
           double        dt,
           double        last_dt,
           double        target);

    /// Note a step that has been taken. It @p is_at_limit if stability has set
    /// its length.
    void
    accept(bool is_examined, bool is_at_limit);

    void
    reject()
    {
      calm_steps       = 0;
      steps_unexamined = most_unexamined;
    }

    /// By how much the next step may be longer than the last. BDF2 for the
    /// signals is stable only if steps grow slowly.
    double
    greatest_growth() const
    {
      return calm_steps < calm / 2 ? 1.1 : 2;
    }

    /// Whether no step has been rejected for long.
    bool
    is_calm() const
    {
      return calm_steps >= calm;
    }

    /// Whether the next step is to be examined.
    bool
    is_due() const
    {
      return steps_unexamined >= most_unexamined;
    }

    void
    serialize(Archive &archive);

  private:
    /// At a stability limit, examining every eighth step is enough.
    static constexpr unsigned int most_unexamined = 7;

    /// So many steps after a rejected one, it is forgotten.
    static constexpr unsigned int calm = 32;

    const Discretization &mesh;

    /// The relative change of a rate that one step may bring.
    double tolerance;

    unsigned int calm_steps       = calm;
    unsigned int steps_unexamined = most_unexamined;

    /// For each unknown, the integral of its magnitude at time zero, and the
    /// largest so far.
    std::vector<double> first_sizes;
    std::vector<double> largest_sizes;


    AlignedArray work;
  };
} // namespace coalesce

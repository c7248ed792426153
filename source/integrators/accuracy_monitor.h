#pragma once

#include "integrators/step_method.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// Estimates whether the error of an explicit step in time stays below that
  /// in space, also where nothing moves and no stability limit binds. The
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

    /// For a method with this @p rule, which is set.
    AccuracyMonitor(FiniteVolumeSystem &system, StepRule &rule)
      : system(system)
      , mesh(system.mesh)
      , tolerance(system.coarsening * std::min(0.05, 2 / system.cells_per_axis))
      , first_sizes(system.size())
      , largest_sizes(system.size())
      , work(mesh.n_local_cells)
    {
      // The estimate is rough, and a rejected step costs more than a somewhat
      // long one.
      rule.acceptable_error = 3;
      rule.greatest_factor  = 16;
    }

    /// As excess(), for the tiny values of a @p state that grow, which no norm
    /// sees. Their errors add up over many powers of ten.
    double
    excess_of_growth(const Unknowns &state, const double time, const double dt)
    {
      // The step times the rate. The error is a sixth of its square for each
      // factor e.
      const double allowed =
        system.coarsening * std::min(0.04, 16 / system.cells_per_axis);

      double fastest = 0;
      for (const Amplification &amplification :
           system.amplifications(state, time))
        fastest = std::max(fastest, amplification.growth_rate);
      return dt * fastest / allowed;
    }

    /// The length @p dt of a step towards @p target, in units of the accurate
    /// one, as the unknown with this @p index sees it. The last step had the
    /// length @p last_dt. Collective.
    double
    excess(const std::size_t index,
           const Change     &change,
           const double      dt,
           const double      last_dt,
           const double      target)
    {
      const auto &[before,
                   now,
                   next,
                   stage,
                   second_stage,
                   after_first_half,
                   changes_mass] = change;

      const double size = mesh.norm(now);
      if (last_dt == 0)
        first_sizes[index] = size;
      largest_sizes[index]    = std::max(largest_sizes[index], size);
      const double negligible = 1e-9 * largest_sizes[index] + 1e-300;

      // What the last step and the first stage predict differs from the result
      // by dt^2 y''/2.
      const double ratio = last_dt > 0 ? dt / last_dt : 0;
      const double lag   = last_dt > 0 ? ratio / (1 + ratio) : 1;
      const double moved = mesh.distance(next, now);
      if (!std::isfinite(moved))
        return HUGE_VAL;
      double unsteady = mesh.distance(second_stage, stage);
      if (after_first_half != nullptr)
        {
          // A local part that only undoes the transport must be resolved, since
          // the splitting would not keep that balance.
          unsteady =
            std::max(unsteady,
                     3 * (mesh.distance(after_first_half, now) +
                          mesh.distance(after_first_half, next) - moved));
        }

      // The level sets move half a cell; or else the rate changes by the
      // tolerance. A signal begins with a step of first order.
      double result = (last_dt > 0 ? 1 : 16) * std::max(moved, unsteady) /
                      (mesh.variation(now) / 2 + negligible);
      if (result > 1. / 16)
        {
          kernels::combine(
            1 + ratio, now, -ratio, before, work.size(), work.data());
          result = std::min(result,
                            std::max(lag * mesh.distance(next, work.data()),
                                     unsteady) /
                              (tolerance * moved + negligible));
        }

      // Neither sees the error in the mass of a narrow peak.
      if (changes_mass)
        {
          const double bend =
            lag * std::abs(mesh.norm(next) - (1 + ratio) * size +
                           ratio * mesh.norm(before));
          result =
            std::max(result,
                     std::sqrt(bend / (size + 1e3 * negligible)) / tolerance);
        }

      // What starts from nothing has no scale of its own at first.
      return first_sizes[index] > 0 ?
               result :
               std::min(result, dt / (1e-3 * tolerance * target));
    }

    /// Note a step that has been taken. It @p is_at_limit if stability has set
    /// its length.
    void
    accept(const bool is_examined, const bool is_at_limit)
    {
      calm_steps       = std::min(calm_steps + 1, calm);
      steps_unexamined = !is_at_limit || calm_steps <= most_unexamined ?
                           most_unexamined :
                         is_examined ? 0 :
                                       steps_unexamined + 1;
    }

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
    serialize(Archive &archive)
    {
      const std::size_t n_unknowns = first_sizes.size();

      archive.number("calm steps", calm_steps);
      archive.number("unexamined steps", steps_unexamined);
      archive.numbers("first sizes", first_sizes);
      archive.numbers("largest sizes", largest_sizes);
      if (first_sizes.size() != n_unknowns ||
          largest_sizes.size() != n_unknowns)
        throw RunError("the checkpoint's sizes of the species are malformed");
    }

  private:
    /// At a stability limit, examining every eighth step is enough.
    static constexpr unsigned int most_unexamined = 7;

    /// So many steps after a rejected one, it is forgotten.
    static constexpr unsigned int calm = 32;

    FiniteVolumeSystem   &system;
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

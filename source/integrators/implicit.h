#pragma once

#include "integrators/implicit_solver.h"
#include "integrators/step_method.h"
#include "integrators/trajectory.h"

namespace coalesce
{
  /// BDF2 for the same fluxes as the explicit scheme has. The fields are
  /// implicit too, since a lagging one would hold narrow peaks back. It
  /// declines to follow a Dirac mass or a jump with shorter steps than that
  /// scheme's.
  class ImplicitSteps final : public PreferredMethod
  {
  public:
    ImplicitSteps(FiniteVolumeSystem    &system,
                  const LongStepSchemes &schemes,
                  Trajectory            &trajectory,
                  const double           tolerance)
      : system(system)
      , mesh(system.mesh)
      , trajectory(trajectory)
      , tolerance(tolerance)
      , solver(system, schemes, tolerance)
      , next(make_unknowns(mesh, system.size()))
    {
      rule        = long_step_rule(3);
      description = "implicit steps, or else explicit ones; ";
      title       = "Implicit";
      predicted = past[0] = past[1] = next;
    }

    bool
    begin_step(const double time,
               const double time_left,
               const bool   continues) override
    {
      // That of a peak or a front that is some six cells wide.
      constexpr double rough = 0.1;

      const Unknowns &now = trajectory.now;
      amplifications      = system.amplifications(now, time);
      if (largest_factor(amplifications) > Amplification::of_rounding_errors)
        return false;
      if (!continues)
        past_steps = {};
      system.update_velocities(now, time, mesh.all_cells);

      // Below this, the differences of the history have too few digits.
      shortest_step     = 1e-12 * time + 1e-30 * time_left;
      starts_rough      = false;
      explicit_rate     = 0;
      double first_step = time_left;
      for (std::size_t k = 0; k < system.n_species; ++k)
        {
          const double *const density = now[k].begin();
          const double        rate    = system.explicit_rate(k, now, time);
          explicit_rate               = std::max(explicit_rate, rate);
          if (rate > 0 && system.roughness(k, now) > rough)
            {
              starts_rough = true;
              shortest_step =
                std::max(shortest_step, std::min(1 / rate, time_left / 2));
            }
          if (past_steps[0] > 0)
            continue;

          // The first step is of first order, so its error is the square of its
          // change.
          system.right_hand_side(k, density, now, time, next[k].begin());
          const double size = mesh.norm(density);
          first_step        = std::min(first_step,
                                size > 0 ? 0.5 * std::sqrt(tolerance) * size /
                                             mesh.norm(next[k].begin()) :
                                                  first_share * time_left);
        }
      overfills = system.overfills(nullptr, time);
      if (past_steps[0] == 0)
        proposed_step =
          std::min(std::exp2(std::floor(std::log2(first_step))),
                   std::max(2 * shortest_step, first_share * time_left));
      return true;
    }

    double
    plan(const Step &wanted) override
    {
      if (wanted.is_fixed)
        return HUGE_VAL;
      if (proposed_step < shortest_step)
        return 0;

      // BDF2 is stable only if steps grow slowly.
      return past_steps[0] > 0 ? 2 * past_steps[0] : HUGE_VAL;
    }

    Attempt
    attempt(const Step &step) override
    {
      // The correction that keeps a density non-negative may move this share of
      // the tolerance.
      constexpr double correction_share = 0.1;

      const double                end    = step.time + step.length;
      const double                weight = prepare_equations(step.length);
      const std::optional<double> lack =
        solver.solve(weight, end, trajectory.now, predicted, next);
      if (!lack || system.has_overfilled(overfills, next, end))
        return {};

      // A step that took many iterations is near the longest that converges.
      rule.greatest_factor =
        2 * solver.n_iterations > ImplicitSolver::most_iterations ? 0.9 : 2;
      const double correction = *lack / (correction_share * tolerance);
      if (step.is_fixed)
        return {correction <= 1, correction};
      return {true, std::max(correction, error_of(step, weight))};
    }

    void
    accept(const Step &step) override
    {
      past_steps = {step.length, past_steps[0]};
      past[1].swap(past[0]);
      copy_unknowns(trajectory.now, past[0]);
      trajectory.advance(next, step.length);
    }

    void
    reject(const Attempt &attempt) override
    {
      // Below their limit, explicit steps are cheaper. They are as accurate as
      // ours are at this tolerance, so a tighter one justifies shorter implicit
      // steps.
      constexpr double explicit_tolerance = 1e-5;
      const double     share =
        attempt.has_result ?
              std::min(std::cbrt(tolerance / explicit_tolerance), 1.) :
              1;
      shortest_step =
        proposed_step * explicit_rate < share ? HUGE_VAL : shortest_step;
    }

    void
    serialize(Archive &archive) override
    {
      for (std::size_t age = 0; age < past.size(); ++age)
        {
          const std::string name = "past " + std::to_string(age);
          archive.number(name, past_steps[age]);
          for (std::size_t k = 0; k < next.size(); ++k)
            archive.cell_array(name + ": " + system.equation(k).name,
                               past[age][k].begin(),
                               mesh.n_local_cells);
        }
    }

  private:
    /// Steps start at this share of the time, or they would damp a small
    /// disturbance that should grow.
    static constexpr double first_share = 1e-6;

    /// Set the `predicted` state and the solver's history, and return the
    /// weight of F.
    double
    prepare_equations(const double dt)
    {
      const std::size_t n        = mesh.n_local_cells;
      const auto [last, earlier] = past_steps;
      const double ratio         = last > 0 ? dt / last : 0;

      // Newton's form of the parabola through three states.
      const double bend = earlier > 0 ? dt * (dt + last) / (last + earlier) : 0;
      for (std::size_t k = 0; k < system.size(); ++k)
        {
          const double *const now    = trajectory.now[k].begin();
          const double *const before = past[0][k].begin();
          double *const       guess  = predicted[k].begin();
          kernels::differences(now,
                               before,
                               ratio + (earlier > 0 ? bend / last : 0),
                               now,
                               n,
                               guess);
          if (earlier > 0)
            kernels::differences(
              before, past[1][k].begin(), -bend / earlier, guess, n, guess);
          if (k < system.n_species)
            kernels::differences(now,
                                 before,
                                 ratio * ratio / (1 + 2 * ratio),
                                 now,
                                 n,
                                 solver.history(k));
        }
      system.signals.begin_step(dt, trajectory.now, last, past[0]);
      copy_unknowns(trajectory.now, next, system.n_species);
      return dt * (1 + ratio) / (1 + 2 * ratio);
    }

    /// Milne's estimate, from the distance between the result and the
    /// prediction.
    double
    error_of(const Step &step, const double weight)
    {
      const double dt = step.length;

      // The limiters make the rates of a rough state jitter, however slowly it
      // moves. Its error is to be small beside a shift by this part of a cell.
      constexpr double rough_shift = 0.1;

      // The first two steps have no such estimate, and are judged by cruder
      // ones.
      const auto [last, earlier] = past_steps;
      const double share = last > 0 ? weight / (weight + dt + last + earlier) :
                                      std::sqrt(tolerance);
      double       error = 0;
      for (std::size_t k = 0; k < system.size(); ++k)
        if (const double size = mesh.norm(trajectory.now[k].begin());
            system.evolves(k) && size > 0)
          {
            const double *const result = next[k].begin();
            const double        change =
              starts_rough ? rough_shift * mesh.variation(result) :
                     earlier > 0 ? mesh.distance(result, trajectory.now[k].begin()) :
                                   HUGE_VAL;
            predicted[k] -= next[k];
            error =
              std::max(error,
                       share *
                         amplifications[k].norm_of(predicted[k].begin(), mesh) /
                         allowed_error(tolerance,
                                       std::max(size, mesh.norm(result)),
                                       change));
          }
        else if (system.evolves(k) && mesh.norm(next[k].begin()) > 0)
          {
            // What starts from nothing has no scale of its own, and begins as
            // the run does.
            error =
              std::max(error,
                       dt / (2 * first_share * (step.time + step.time_left)));
          }
      return error;
    }

    FiniteVolumeSystem   &system;
    const Discretization &mesh;
    Trajectory           &trajectory;
    const double          tolerance;
    ImplicitSolver        solver;


    /// The last two steps and the states at their starts, the latest first. A
    /// step is zero if there was none.
    std::array<double, 2>   past_steps = {};
    std::array<Unknowns, 2> past;

    /// Of the state from which the step starts: whether it is rough, the
    /// inverse of its explicit limit, and how overfull it is.
    bool                starts_rough  = false;
    double              explicit_rate = 0;
    std::vector<double> overfills;

    std::vector<Amplification> amplifications;

    /// A shorter step is better explicit.
    double shortest_step = 0;

    Unknowns predicted;
    Unknowns next;
  };
} // namespace coalesce

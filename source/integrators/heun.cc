#include "integrators/heun.h"

#include "base/limits.h"
#include "integrators/step_length.h"

namespace coalesce
{
  HeunSteps::HeunSteps(FiniteVolumeSystem &system,
                       Trajectory         &trajectory,
                       const double        cfl_number,
                       const bool          is_alone)
    : system(system)
    , trajectory(trajectory)
    , cfl_number(cfl_number)
    , is_alone(is_alone)
    , stages(system)
    , has_one_stage(system.is_fused && !stages.has_stiff_part() &&
                    system.fluxes.scheme != Scheme::second_order)
    , works_in_place(system.is_fused && !stages.has_stiff_part())
    , stage(make_unknowns(system.mesh, has_one_stage ? 0 : system.size()))
    , next(make_unknowns(system.mesh, works_in_place ? 0 : system.size()))
    , treatment{std::vector<bool>(system.n_species, true)}
  {
    if (!system.is_fused)
      monitor.emplace(system, rule);
  }

  double
  HeunSteps::transport_limit(const double time, const bool is_fixed)
  {
    stages.prepare(trajectory.now, time, true);
    const std::vector<double> &rates = stages.rates.transport;
    return 1 / (is_fixed && system.is_fused ?
                  system.advections[0].present_rate() :
                  *std::max_element(rates.begin(), rates.end()));
  }

  bool
  HeunSteps::begin_step(double /*time*/,
                        double /*time_left*/,
                        bool /*continues*/)
  {
    system.choose_cells(trajectory.now);
    must_split = false;
    return true;
  }

  double
  HeunSteps::stable_step() const
  {
    const EulerStages::Rates &rates = stages.rates;
    double                    rate  = 0;
    for (std::size_t k = 0; k < system.n_species; ++k)
      rate =
        std::max(rate,
                 rates.transport[k] +
                   (treatment.is_stiff_part_implicit[k] ? 0 : rates.stiff[k]));
    return cfl_number /
           (rate + (treatment.splits_local_part ? 0 : rates.local));
  }

  void
  HeunSteps::choose_treatment(const Step &wanted)
  {
    // A part is taken implicitly once the step is so many times its explicit
    // limit. An implicit step costs about three explicit ones. A fixed step
    // cannot be shortened, and must stay safely within that limit.
    const double worthwhile_ratio = wanted.is_fixed ? 0.5 : 3;

    const auto set_all = [&](const bool is_implicit) {
      treatment.is_stiff_part_implicit.assign(system.n_species, is_implicit);
      treatment.splits_local_part = is_implicit;
    };
    const auto likely_step = [&] {
      return wanted.is_fixed ?
               wanted.length :
               std::min({wanted.length, stable_step(), wanted.time_left});
    };

    set_all(false);
    explicit_limit = stable_step();

    // Splitting is less accurate, so it starts only after a calm period.
    set_all(true);
    treatment.splits_local_part =
      must_split || (likely_step() * stages.rates.local > worthwhile_ratio &&
                     (wanted.is_fixed || was_split || monitor->is_calm()));
    const double step = likely_step();
    for (std::size_t k = 0; k < system.n_species; ++k)
      treatment.is_stiff_part_implicit[k] =
        step * stages.rates.stiff[k] > worthwhile_ratio;
  }

  bool
  HeunSteps::amplifies_solver_errors(const double time)
  {
    // The rate of the local part bounds that of growth.
    if (!(stages.rates.local * system.horizon >
          std::log(Amplification::of_solver_errors)))
      return false;
    const std::vector<Amplification> amplifications =
      system.amplifications(trajectory.now, time);
    for (std::size_t k = 0; k < system.n_species; ++k)
      if (treatment.is_stiff_part_implicit[k] &&
          amplifications[k].largest > Amplification::of_solver_errors)
        return true;
    return false;
  }

  double
  HeunSteps::plan_fused(const Step &wanted)
  {
    if (wanted.is_fixed)
      {
        system.update_velocities(trajectory.now,
                                 wanted.time,
                                 system.chosen_cells());
        return stages.admits(wanted.length) ? HUGE_VAL : 0;
      }

    stages.prepare(trajectory.now, wanted.time, true);
    const double stable = std::min(stable_step(), wanted.length);
    require_progress(stable_step(), is_alone ? wanted.time_left : 0);
    if (!stages.has_stiff_part())
      return stable;
    return std::min(stable,
                    cfl_number * stages.predict_accurate_step(
                                   even_step(stable, wanted.time_left),
                                   trajectory.now,
                                   stage));
  }

  double
  HeunSteps::plan(const Step &wanted)
  {
    if (system.is_fused)
      return plan_fused(wanted);

    is_examined = stages.needs_measuring() || monitor->is_due();
    stages.prepare(trajectory.now, wanted.time, is_examined);
    choose_treatment(wanted);
    std::vector<bool> &is_implicit = treatment.is_stiff_part_implicit;
    const bool         must_be_explicit =
      std::find(is_implicit.begin(), is_implicit.end(), true) !=
        is_implicit.end() &&
      amplifies_solver_errors(wanted.time);
    if (must_be_explicit)
      is_implicit.assign(system.n_species, false);
    is_at_limit = true;
    if (wanted.is_fixed)
      return !stages.admits(wanted.length) ? 0 :
             must_be_explicit              ? stable_step() :
                                             HUGE_VAL;

    const double stable   = stable_step();
    const double to_cover = is_alone ? wanted.time_left : 0;
    if (to_cover > limits::time_steps * stable)
      blame();
    require_progress(stable, to_cover);
    const double gradual = trajectory.last_dt > 0 ?
                             monitor->greatest_growth() * trajectory.last_dt :
                             HUGE_VAL;
    is_at_limit =
      stable <= std::min({wanted.length, gradual, wanted.time_left});
    return std::min(stable, gradual);
  }

  HeunSteps::Outcome
  HeunSteps::try_step(const double time, const double dt)
  {
    using Stage   = EulerStages::Stage;
    Unknowns &now = trajectory.now;
    if (has_one_stage)
      return stages.try_stage(
        Stage::whole_step, treatment, dt, now, now, time, now);

    if (treatment.splits_local_part)
      {
        after_first_half = now;
        stages.integrate_local_part(time, dt / 2, after_first_half);
        system.update_velocities(after_first_half, time, system.chosen_cells());
      }
    const Unknowns &start =
      treatment.splits_local_part ? after_first_half : now;
    const std::vector<double> overfills = system.overfills(nullptr, time);

    const double end = time + dt;
    if (const Outcome outcome = stages.try_stage(
          Stage::first, treatment, dt, start, start, time, stage);
        outcome != Outcome::done)
      return outcome;
    system.signals.begin_step(dt, now, trajectory.last_dt, trajectory.before);
    copy_unknowns(now, stage, system.n_species);
    if (!system.signals.solve(end, stage))
      return Outcome::too_long;

    system.update_velocities(stage, end, system.chosen_cells());
    for (std::size_t k = 0; k < next.size(); ++k)
      next[k].copy_locally_owned_data_from(k < system.n_species ? start[k] :
                                                                  stage[k]);
    if (const Outcome outcome = stages.try_stage(Stage::second,
                                                 treatment,
                                                 dt,
                                                 start,
                                                 stage,
                                                 end,
                                                 works_in_place ? now : next);
        outcome != Outcome::done || system.is_fused)
      return outcome;

    // What overfills a cell in a step that is this much shorter than the
    // explicit limit is the model itself.
    constexpr double harmless_share = 1. / 16;
    if (system.has_overfilled(overfills, next, end) &&
        dt > harmless_share * explicit_limit)
      return Outcome::too_long;

    if (treatment.splits_local_part)
      {
        transported = next;
        stages.integrate_local_part(time + dt / 2, dt / 2, next);
      }
    return system.signals.solve(end, next) ? Outcome::done : Outcome::too_long;
  }

  double
  HeunSteps::error_of(const Step &step)
  {
    double largest =
      monitor->excess_of_growth(trajectory.now, step.time, step.length);
    for (std::size_t k = 0; k < system.size(); ++k)
      if (system.evolves(k))
        {
          const bool changes_mass =
            !system.keeps_mass(k) && k < system.n_species;
          const bool is_split = treatment.splits_local_part && changes_mass;
          const AccuracyMonitor::Change change = {
            trajectory.before[k].begin(),
            trajectory.now[k].begin(),
            next[k].begin(),
            stage[k].begin(),
            (is_split ? transported : next)[k].begin(),
            is_split ? after_first_half[k].begin() : nullptr,
            changes_mass};
          largest = std::max(largest,
                             monitor->excess(k,
                                             change,
                                             step.length,
                                             trajectory.last_dt,
                                             step.time + step.time_left));
        }
    return largest;
  }

  StepMethod::Attempt
  HeunSteps::attempt(const Step &step)
  {
    if (system.is_fused)
      return {try_step(step.time, step.length) == Outcome::done, 0};

    if (!step.is_fixed && step.length <= explicit_limit)
      {
        treatment.is_stiff_part_implicit.assign(system.n_species, false);
        treatment.splits_local_part = must_split;
      }
    Outcome outcome = try_step(step.time, step.length);
    if (outcome == Outcome::emptied_by_local_part)
      {
        treatment.splits_local_part = must_split = true;
        outcome = try_step(step.time, step.length);
      }

    is_examined = is_examined || stages.has_local_part_jumped;
    if (outcome != Outcome::done || !is_examined)
      return {outcome == Outcome::done};
    return {true, step.is_fixed ? 0 : error_of(step)};
  }

  void
  HeunSteps::accept(const Step &step)
  {
    if (!works_in_place)
      trajectory.advance(next, step.length);
    if (monitor)
      monitor->accept(is_examined, is_at_limit);
    was_split = treatment.splits_local_part;
  }

  void
  HeunSteps::reject(const Attempt & /*attempt*/)
  {
    if (monitor)
      monitor->reject();
  }

  void
  HeunSteps::skip()
  {
    system.forget_cells();
    if (monitor)
      monitor->accept(false, false);
  }

  void
  HeunSteps::serialize(Archive &archive)
  {
    Assert(monitor, dealii::ExcMessage("A fused system has no history."));
    archive.number("accurate step", proposed_step);
    archive.number("was split", was_split);
    monitor->serialize(archive);
    stages.serialize(archive);
  }
} // namespace coalesce

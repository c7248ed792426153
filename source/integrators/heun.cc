#include "integrators/heun.h"

#include "base/limits.h"
#include "base/prefixed_archive.h"

#include "integrators/step_length.h"



namespace coalesce
{
  MacroscopicPopulation::MacroscopicPopulation(const Settings       &settings,
                                               const Discretization &mesh)
    : PopulationStepper(settings, mesh)
    , scheme(settings.macroscopic.scheme)
    , diffusions(species.size())
    , evolves(species.size(), true)
    , laplace_rate(mesh.laplace_rate())
    , is_always_examined(
        context.has_time() ||
        std::any_of(drifts.begin(),
                    drifts.end(),
                    [](const Drift &drift) { return drift.has_pressure(); }))
    , control(mesh, context.unknowns.size())
  {
    for (std::size_t k = 0; k < species.size(); ++k)
      if (species[k].diffusion.coefficient > 0)
        diffusions[k].emplace(mesh, species[k].diffusion, 1e-8);
    for (const Settings::Signal &signal : settings.signals)
      evolves.push_back(signal.time_scale > 0);
  }

  void
  MacroscopicPopulation::prepare_first_step()
  {
    update_velocities(now, 0, true);
    measure(0);
    double rate = 0;
    for (Drift &drift : drifts)
      rate = std::max(rate, drift.rate() + pressure_rate);
    check_time_step(time_settings, 1 / rate);
  }

  void
  MacroscopicPopulation::measure(const double time)
  {
    std::vector<double> diffusivities;
    for (Drift &drift : drifts)
      {
        drift.measure(now, time);
        if (drift.has_pressure())
          {
            diffusivities.resize(mesh.n_local_cells + 1);
            drift.add_pressure_diffusivity(now, time, diffusivities);
          }
      }
    pressure_rate =
      diffusivities.empty() ?
        0 :
        laplace_rate * range_of(diffusivities.data(), mesh).highest;
    reactions.evaluate(now, time);
    reaction_rate = 2 * reactions.stiffness(now, time);
  }

  MacroscopicPopulation::Plan
  MacroscopicPopulation::make_plan(const double time,
                                   const double time_left,
                                   const bool   must_split)
  {
    std::vector<double> drift_rates;
    std::vector<double> diffusion_rates(species.size());
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        drift_rates.push_back(drifts[k].rate() + pressure_rate);
        if (diffusions[k])
          diffusion_rates[k] =
            laplace_rate * diffusions[k]->diffusivity(
                             species[k].diffusion.exponent == 1 ?
                               1 :
                               range_of(now[k].begin(), mesh).highest);
      }

    Plan       plan  = {0, 0, false, false, std::vector<bool>(species.size())};
    const auto limit = [&] {
      double rate = 0;
      for (std::size_t k = 0; k < species.size(); ++k)
        rate =
          std::max(rate,
                   drift_rates[k] +
                     (plan.diffuses_implicitly[k] ? 0 : diffusion_rates[k]));
      return time_settings.cfl_number /
             (rate + (plan.splits_reactions ? 0 : reaction_rate));
    };
    plan.explicit_limit = limit();

    // A term in t may do nothing for a while, and is then looked at some fifty
    // times on the way to each output.
    const bool is_fixed = time_settings.time_step > 0;
    double     wanted   = std::min(control.accurate_step(),
                             is_fixed ? fixed_step(time_settings, time_left) :
                                   context.has_time() ? 0.02 * (time + time_left) :
                                                        HUGE_VAL);

    // An implicit step costs as much as about three explicit ones.
    plan.diffuses_implicitly.flip();
    plan.splits_reactions    = true;
    const double drift_limit = is_fixed ? HUGE_VAL : limit();
    const double worth       = is_fixed ? 0.5 : 3;
    plan.splits_reactions =
      must_split ||
      (std::min({wanted, drift_limit, time_left}) * reaction_rate > worth &&
       (is_fixed || was_split || control.calm_steps >= 32));
    const double longest =
      is_fixed ? wanted : std::min({wanted, limit(), time_left});
    for (std::size_t k = 0; k < species.size(); ++k)
      plan.diffuses_implicitly[k] = longest * diffusion_rates[k] > worth;

    if (is_fixed)
      {
        if (time_settings.time_step * pressure_rate > 1 + step_slack)
          throw RunError(
            "Time/Time step: the pressure has grown, and " +
            step_too_long(time_settings.time_step, 1 / pressure_rate));
        plan.dt          = wanted;
        plan.is_at_limit = true;
        return plan;
      }

    if (time_left > limits::time_steps * limit())
      give_up(limit());
    wanted           = std::min(wanted, control.longest_next_step());
    plan.is_at_limit = limit() <= std::min(wanted, time_left);
    plan.dt          = even_step(std::min(wanted, limit()), time_left);
    if (plan.dt <= plan.explicit_limit)
      {
        plan.splits_reactions = must_split;
        plan.diffuses_implicitly.assign(species.size(), false);
      }
    return plan;
  }

  std::vector<double>
  MacroscopicPopulation::overfills(const Unknowns *const unknowns,
                                   const double          time)
  {
    std::vector<double> result;
    for (Drift &drift : drifts)
      {
        const bool can_fill =
          drift.mobility && drift.mobility->term.uses_species();
        if (can_fill && unknowns != nullptr)
          drift.mobility->term.evaluate(*unknowns, time);
        result.push_back(can_fill ? drift.mobility->overfill() : 0);
      }
    return result;
  }

  MacroscopicPopulation::Outcome
  MacroscopicPopulation::try_stage(const Plan     &plan,
                                   const bool      is_first,
                                   const Unknowns &start,
                                   const Unknowns &source,
                                   const double    time,
                                   Unknowns       &result)
  {
    const double dt = plan.dt;
    for (std::size_t k = 0; k < species.size(); ++k)
      if (!(is_first ? drifts[k].try_first_stage(
                         dt, source[k].begin(), result[k].begin()) :
                       drifts[k].try_second_stage(
                         dt, source[k].begin(), result[k].begin())))
        return Outcome::too_fast;

    const double share = is_first ? dt : dt / 2;
    for (std::size_t k = 0; k < species.size(); ++k)
      if (diffusions[k] && !plan.diffuses_implicitly[k] &&
          !diffusions[k]->add_explicitly(share,
                                         source[k].begin(),
                                         drifts[k].mobility &&
                                           drifts[k].mobility->term.uses(k),
                                         result[k].begin()))
        return Outcome::too_long;

    if (!plan.splits_reactions)
      {
        const std::vector<double> sizes = reactions.evaluate(source, time);
        has_reaction_leapt =
          !is_first &&
          !std::equal(sizes.begin(),
                      sizes.end(),
                      reaction_sizes.begin(),
                      [](const double later, const double earlier) {
                        return later <= 2 * earlier;
                      });
        reaction_sizes = sizes;
        if (!reactions.add(share, result))
          return Outcome::emptied_by_reaction;
      }

    for (std::size_t k = 0; k < species.size(); ++k)
      if (plan.diffuses_implicitly[k] &&
          !(is_first ?
              diffusions[k]->first_stage(
                dt, start[k].begin(), result[k].begin()) :
              diffusions[k]->second_stage(
                dt, start[k].begin(), source[k].begin(), result[k].begin())))
        return Outcome::too_long;
    return Outcome::done;
  }

  MacroscopicPopulation::Outcome
  MacroscopicPopulation::try_step(const Plan &plan, const double time)
  {
    const double end = time + plan.dt;
    if (plan.splits_reactions)
      {
        reacted = now;
        reactions.integrate(time, plan.dt / 2, reacted);
        update_velocities(reacted, time, false);
      }
    const Unknowns           &start = plan.splits_reactions ? reacted : now;
    const std::vector<double> first_overfills = overfills(nullptr, time);

    if (const Outcome outcome =
          try_stage(plan, true, start, start, time, stage);
        outcome != Outcome::done)
      return outcome;
    signals.begin_step(plan.dt, now, control.last_dt, before);
    copy_signals(now, stage);
    if (!signals.solve(end, stage))
      return Outcome::too_long;

    update_velocities(stage, end, false);
    for (std::size_t k = 0; k < now.size(); ++k)
      next[k].copy_locally_owned_data_from(k < species.size() ? start[k] :
                                                                stage[k]);
    if (const Outcome outcome = try_stage(plan, false, start, stage, end, next);
        outcome != Outcome::done)
      return outcome;

    // What overfills a cell in a much shorter step than the explicit one is the
    // model itself, as is what has been clearly overfull. Rounding may add a
    // little.
    const std::vector<double> last_overfills = overfills(&next, end);
    if (plan.dt > plan.explicit_limit / 16 &&
        !std::equal(last_overfills.begin(),
                    last_overfills.end(),
                    first_overfills.begin(),
                    [](const double last, const double first) {
                      return last <= std::max(1e-14, first + 1e-15) ||
                             first > 1e-9;
                    }))
      return Outcome::too_long;

    if (plan.splits_reactions)
      {
        transported = next;
        reactions.integrate(time + plan.dt / 2, plan.dt / 2, next);
      }
    return signals.solve(end, next) ? Outcome::done : Outcome::too_long;
  }

  double
  MacroscopicPopulation::excess_of(const Plan &plan, const double target)
  {
    double largest = 0;
    for (std::size_t k = 0; k < now.size(); ++k)
      if (const bool is_split = plan.splits_reactions && reactions.has(k);
          evolves[k])
        largest =
          std::max(largest,
                   control.excess(k,
                                  {before[k].begin(),
                                   now[k].begin(),
                                   next[k].begin(),
                                   stage[k].begin(),
                                   (is_split ? transported : next)[k].begin(),
                                   is_split ? reacted[k].begin() : nullptr,
                                   reactions.has(k)},
                                  plan.dt,
                                  target));
    return largest;
  }



  void
  MacroscopicPopulation::warn_if_stalled(const double time)
  {
    constexpr unsigned int window = 2000;
    if (++stall.n_steps % window != 0 || stall.is_reported)
      return;
    const double mean_step = (time - std::exchange(stall.time, time)) / window;
    if (time_settings.time_step > 0 ||
        mean_step > 1e-7 * (time_settings.end_time - time))
      return;

    stall.is_reported = true;
    warnings.push_back("at t = " + rounded(time) +
                       " the steps have shrunk to " + rounded(mean_step, 2) +
                       ", so the run may never end");
    try
      {
        context.blame_largest_term();
      }
    catch (const TermError &error)
      {
        warnings.back() += "; " + std::string(error.what());
      }
  }

  double
  MacroscopicPopulation::take_step(const double time, const double time_left)
  {
    const bool   is_fixed = time_settings.time_step > 0;
    const double shortest = std::max(1e-13 * time, 1e-30 * time_left);
    warn_if_stalled(time);
    for (bool must_split = false;;)
      {
        const bool is_due = is_always_examined || control.is_due();
        update_velocities(now, time, true);
        if (is_due)
          measure(time);
        const Plan plan        = make_plan(time, time_left, must_split);
        const bool is_shortest = plan.dt < shortest;

        Outcome outcome = Outcome::too_long;
        try
          {
            outcome = try_step(plan, time);
          }
        catch (const TermError &)
          {
            if (is_shortest)
              throw;
          }
        if (outcome == Outcome::too_fast && is_fixed)
          {
            double rate = 0;
            for (Drift &drift : drifts)
              rate = std::max(rate, drift.rate());
            throw RunError("Time/Time step: the velocity has grown, and " +
                           step_too_long(time_settings.time_step, 1 / rate));
          }

        std::optional<double> excess;
        if (outcome == Outcome::done && (is_due || has_reaction_leapt))
          excess = is_fixed ? 0 : excess_of(plan, time + time_left);

        // A jump in time can only be stepped over.
        if (outcome == Outcome::done &&
            (excess.value_or(0) <= 3 ||
             (is_shortest && std::isfinite(*excess))))
          {
            n_shortest_steps =
              is_shortest && excess.value_or(0) > 1 ? n_shortest_steps + 1 : 0;
            if (n_shortest_steps > 8)
              {
                n_shortest_steps = 0;
                give_up(plan.dt);
              }
            control.accept(plan.dt,
                           excess && is_shortest ? std::min(*excess, 1.) :
                                                   excess,
                           plan.is_at_limit);
            was_split = plan.splits_reactions;
            before.swap(now);
            now.swap(next);
            return plan.dt;
          }

        if (outcome == Outcome::emptied_by_reaction)
          {
            must_split = true;
            continue;
          }
        if (is_shortest)
          give_up(plan.dt);
        control.reject(plan.dt,
                       std::min(excess.value_or(2),
                                std::max(2 * plan.dt / shortest, 2.)));
      }
  }



  void
  MacroscopicPopulation::serialize_steps(Archive &archive)
  {
    control.serialize(archive);
    archive.number("reaction rate", reaction_rate);
    archive.number("was split", was_split);
    archive.number("shortest steps", n_shortest_steps);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        PrefixedArchive own_records(archive, species[k].name + ": ");
        drifts[k].serialize(own_records);
      }
  }

  void
  MacroscopicPopulation::serialize(Archive &archive)
  {
    PopulationStepper::serialize(archive);
    for (std::size_t k = 0; k < species.size(); ++k)
      if (diffusions[k])
        {
          PrefixedArchive own_records(archive, species[k].name + ": ");
          diffusions[k]->serialize(own_records);
        }
  }

  double
  MacroscopicPopulation::energy(const double time)
  {
    double sum = PopulationStepper::energy(time);
    for (std::size_t k = 0; k < species.size(); ++k)
      sum += diffusions[k] ? diffusions[k]->energy(now[k].begin()) : 0;
    return sum;
  }

  std::string
  MacroscopicPopulation::method() const
  {
    return describe_method(scheme);
  }
} // namespace coalesce

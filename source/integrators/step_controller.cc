#include "integrators/step_controller.h"

#include "base/errors.h"
#include "base/prefixed_archive.h"
#include "discretization/schemes.h"
#include "integrators/step_length.h"

#include <utility>

namespace coalesce
{
  StepController::StepController(const Sections::Time     &settings,
                                 StepMethod               &general,
                                 std::vector<std::string> &warnings)
    : settings(settings)
    , general(general)
    , warnings(warnings)
  {}

  double
  StepController::longest_step(const StepMethod &method,
                               const double      time,
                               const double      time_left) const
  {
    // A term in t that has no bounds, as a C++ function, is looked at so often
    // on the way to each output.
    constexpr double samples_in_time = 50;

    // The test for a steady state sees only the mean rate of a step.
    constexpr double steps_per_age = 10;

    double longest = settings.time_step > 0 ? settings.time_step : HUGE_VAL;
    if (time_dependence)
      longest =
        std::min(longest,
                 settings.coarsening * (time + time_left) / samples_in_time);
    if (&method != &general && settings.steady_tolerance > 0 && time > 0)
      longest = std::min(longest, time / steps_per_age);
    return longest;
  }

  bool
  StepController::passes_at_shortest(const StepMethod::Attempt &attempt,
                                     const double               dt)
  {
    // A jump in time can only be stepped over, and that takes no more steps
    // than this.
    constexpr unsigned int most_shortest_steps = 8;
    const double           error               = attempt.error.value_or(0);
    n_shortest_steps = error > 1 ? n_shortest_steps + 1 : 0;
    if (attempt.has_result && std::isfinite(error) &&
        n_shortest_steps <= most_shortest_steps)
      return true;

    n_shortest_steps = 0;
    general.blame();
    throw collapse_of_steps(dt);
  }

  std::optional<double>
  StepController::try_method(StepMethod  &method,
                             const double time,
                             const double time_left,
                             const bool   continues)
  {
    if (!method.begin_step(time, time_left, continues))
      return {};

    // That leaves a coarse run four steps in a period.
    constexpr double greatest_bend = 0.3;

    // A shorter step would be lost in the rounding of the time.
    const double    shortest = std::max(1e-13 * time, 1e-30 * time_left);
    const StepRule &rule     = method.rule;
    for (bool is_fixed = settings.time_step > 0;; is_fixed = false)
      {
        StepMethod::Step step = {
          time,
          time_left,
          is_fixed ? fixed_step(settings, time_left) :
                     std::min(method.proposed_step,
                              longest_step(method, time, time_left)),
          is_fixed};
        const double planned = std::min(method.plan(step), step.length);
        if (is_fixed &&
            (planned * (1 + step_slack) < step.length ||
             (time_dependence &&
              time_dependence->is_undersampled(time, time + step.length))))
          continue;
        if (&method != &general && !(planned > shortest))
          return {};
        if (!is_fixed)
          step.length = even_step(planned, time_left);
        if (const double end = time + step.length; !is_fixed && time_dependence)
          if (const double stop = time_dependence->next_stop(
                time,
                end,
                std::min(method.allowed_bend * std::pow(settings.coarsening, 2),
                         greatest_bend));
              stop < end)
            step.length = stop - time;

        const bool is_shortest =
          &method == &general && !(step.length >= shortest);
        StepMethod::Attempt attempt;
        try
          {
            attempt = method.attempt(step);
          }
        catch (const TermError &)
          {
            // A stage of a long step may leave the range in which a term is
            // defined.
            if (is_shortest)
              throw;
          }

        if (is_shortest ? passes_at_shortest(attempt, step.length) :
                          attempt.has_result &&
                            attempt.error.value_or(0) <= rule.acceptable_error)
          {
            // A step that an output has cut short says nothing against the
            // planned one.
            if (attempt.error)
              {
                const double factor = rule.factor(
                  is_shortest ? std::min(*attempt.error, 1.) : *attempt.error);
                method.proposed_step =
                  std::max(step.length * factor, factor < 1 ? 0 : planned);
              }
            n_shortest_steps = is_shortest ? n_shortest_steps : 0;
            method.accept(step);
            if (settings.time_step > 0 && !is_fixed)
              warn_of_shorter_step(time);
            return step.length;
          }

        const bool has_estimate =
          attempt.has_result && std::isfinite(*attempt.error);
        const double factor =
          has_estimate ? rule.factor(*attempt.error) : rule.failure_factor;
        method.proposed_step =
          std::max(std::min(method.proposed_step, step.length * factor),
                   shortest / 2);
        method.reject(attempt);
      }
  }

  std::optional<double>
  StepController::try_preferred(const double time, const double time_left)
  {
    // If a term or a law fails on the true solution too, the general method
    // will say so.
    try
      {
        return try_method(*preferred,
                          time,
                          time_left,
                          !std::exchange(is_interrupted, false) &&
                            was_preferred);
      }
    catch (const TermError &)
      {
        return {};
      }
    catch (const InputError &)
      {
        return {};
      }
  }

  double
  StepController::advance(const double time, const double time_left)
  {
    if (!preferred)
      return try_method(general, time, time_left, true).value();

    const bool            is_tried = steps_to_wait == 0;
    std::optional<double> dt =
      is_tried ? try_preferred(time, time_left) : std::nullopt;
    const bool is_preferred = dt.has_value();
    if (is_preferred)
      {
        general.skip();
        if (!was_preferred && n_steps[0] > 0)
          report_switch(preferred->start_message, time);
        next_wait = std::max(next_wait - 1, shortest_wait);
      }
    else
      {
        dt = try_method(general, time, time_left, !was_preferred);
        if (was_preferred || n_steps[0] == 0)
          report_switch(preferred->stop_message, time);
        steps_to_wait =
          is_tried ?
            std::exchange(next_wait, std::min(2 * next_wait, longest_wait)) :
            steps_to_wait - 1;
      }

    was_preferred = is_preferred;
    for (int k = 0; k < (is_preferred ? 2 : 1); ++k)
      {
        ++n_steps[k];
        durations[k] += dt.value();
      }
    return dt.value();
  }

  void
  StepController::report_switch(const std::string &message, const double time)
  {
    constexpr unsigned int most_reports = 4;
    if (!message.empty() && ++n_reports <= most_reports)
      warnings.push_back("at t = " + rounded(time, 4) + " " + message +
                         (n_reports == most_reports ?
                            "; further changes of the scheme are not reported" :
                            ""));
  }

  void
  StepController::warn_of_shorter_step(const double time)
  {
    warn_once(warnings,
              "Time/Time step: ",
              "at t = " + rounded(time, 4) + " a step of " +
                to_text(settings.time_step) +
                " cannot be taken, so shorter ones are taken where "
                "needed; for equal steps, lower it");
  }

  void
  StepController::serialize_preferred(Archive &all_records)
  {
    // The Integrator may change when a run resumes.
    PrefixedArchive archive(all_records, "long steps: ");
    if (!preferred || !archive.holds("was long"))
      return;
    archive.number("was long", was_preferred);
    archive.number("steps to wait", steps_to_wait);
    archive.number("next wait", next_wait);
    archive.number("reports", n_reports);
    archive.number("all steps", n_steps[0]);
    archive.number("steps", n_steps[1]);
    archive.number("all time", durations[0]);
    archive.number("time", durations[1]);
    archive.number("proposed step", preferred->proposed_step);
    preferred->serialize(archive);
  }

  std::string
  StepController::summary() const
  {
    return !preferred ?
             "" :
             preferred->title + ": " + std::to_string(n_steps[1]) +
               " steps, for " +
               rounded(durations[0] > 0 ? 100 * durations[1] / durations[0] : 0,
                       3) +
               "% of the time\n";
  }
} // namespace coalesce

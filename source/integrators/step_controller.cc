#include "integrators/step_controller.h"

#include "base/prefixed_archive.h"
#include "integrators/high_order.h"
#include "integrators/implicit.h"
#include "integrators/step_length.h"
#include "kernels/processor.h"

namespace coalesce
{
  bool
  has_long_steps(const Settings &settings)
  {
    return settings.model == Model::macroscopic &&
           (settings.macroscopic.scheme == Scheme::high_order ||
            settings.time.integrator == Integrator::implicit_steps);
  }

  Settings
  without_long_steps(Settings settings)
  {
    if (has_long_steps(settings))
      settings.time.time_step = 0;
    if (settings.macroscopic.scheme == Scheme::high_order)
      settings.macroscopic.scheme = Scheme::second_order;
    settings.time.integrator = Integrator::explicit_steps;
    return settings;
  }

  Handover::Handover(const Settings       &settings,
                     const Discretization &mesh,
                     TimeStepper          &stepper)
    : is_high_order(settings.macroscopic.scheme == Scheme::high_order)
    , fixed_step(settings.time.time_step)
    , awaits_steady_state(settings.time.steady_tolerance > 0 && fixed_step == 0)
    , state(unknowns_of(settings).size())
  {
    const auto &schemes = dynamic_cast<const LongStepSchemes &>(mesh);
    std::vector<std::string> repeated_warnings;
    if (is_high_order)
      long_steps = std::make_unique<HighOrderSteps>(settings, mesh, schemes);
    else
      long_steps = std::make_unique<ImplicitSteps>(
        settings, mesh, schemes, repeated_warnings);

    for (DistributedVector &vector : state)
      initialize_vector(mesh, vector);
    copy_state(stepper);
    if (long_steps->improve_start(state))
      stepper.replace_unknowns(state, 0);
  }

  void
  Handover::copy_state(TimeStepper &stepper)
  {
    for (std::size_t k = 0; k < state.size(); ++k)
      std::copy_n(stepper.unknown(k),
                  state[k].locally_owned_size(),
                  state[k].begin());
  }

  std::optional<double>
  Handover::try_long_step(TimeStepper &stepper,
                          const double time,
                          const double time_left)
  {
    const kernels::FlushSubnormals flush;
    if (!is_state_current)
      copy_state(stepper);

    // If a term or a law fails on the true solution too, the other scheme will
    // say so.
    try
      {
        return long_steps->try_step(state,
                                    was_long,
                                    time,
                                    awaits_steady_state && time > 0 ?
                                      even_step(time / 10, time_left) :
                                      time_left);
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

  void
  Handover::report(TimeStepper &stepper, const std::string &words)
  {
    if (is_high_order && ++n_reports <= 4)
      stepper.warnings.push_back(
        words + (n_reports == 4 ?
                   "; further changes of the scheme are not reported" :
                   ""));
  }

  double
  Handover::advance(TimeStepper &stepper,
                    const double time,
                    const double time_left)
  {
    const bool                  is_tried = steps_to_wait == 0;
    const std::optional<double> long_step =
      is_tried ? try_long_step(stepper, time, time_left) : std::nullopt;
    double dt = 0;
    if (long_step)
      {
        dt = *long_step;
        stepper.replace_unknowns(state, dt);
        if (!was_long && n_steps[0] > 0)
          report(stepper,
                 "at t = " + rounded(time, 4) +
                   " the solution is smooth, and high order takes over");
        next_wait -= next_wait > 8 ? 1 : 0;
      }
    else
      {
        dt = stepper.advance(time,
                             fixed_step > 0 &&
                                 fixed_step * (1 + step_slack) < time_left ?
                               fixed_step :
                               time_left);
        if (was_long || n_steps[0] == 0)
          report(stepper,
                 "at t = " + rounded(time, 4) +
                   " the solution is not smooth on this mesh, and high order "
                   "hands over to second order");
        steps_to_wait =
          is_tried ? std::exchange(next_wait, std::min(2 * next_wait, 256U)) :
                     steps_to_wait - 1;
      }

    is_state_current = was_long = long_step.has_value();
    for (int k = 0; k < (was_long ? 2 : 1); ++k)
      {
        ++n_steps[k];
        durations[k] += dt;
      }
    return dt;
  }

  void
  Handover::serialize(Archive &all_records)
  {
    PrefixedArchive archive(all_records, "long steps: ");
    is_state_current = is_state_current && !archive.is_loading();

    // The Integrator may change when a run resumes.
    if (!archive.holds("was long"))
      return;
    archive.number("was long", was_long);
    archive.number("steps to wait", steps_to_wait);
    archive.number("next wait", next_wait);
    archive.number("reports", n_reports);
    archive.number("all steps", n_steps[0]);
    archive.number("steps", n_steps[1]);
    archive.number("all time", durations[0]);
    archive.number("time", durations[1]);
    long_steps->serialize(archive);
  }

  std::string
  Handover::method(const std::string &other) const
  {
    return (is_high_order ? "high order while smooth; else " :
                            "implicit steps, or else explicit ones; ") +
           other;
  }

  std::string
  Handover::summary() const
  {
    return std::string(is_high_order ? "Of high order: " : "Implicit: ") +
           std::to_string(n_steps[1]) + " steps, for " +
           rounded(durations[0] > 0 ? 100 * durations[1] / durations[0] : 0,
                   3) +
           "% of the time\n";
  }
} // namespace coalesce

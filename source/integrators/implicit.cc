#include "integrators/implicit.h"

#include "base/prefixed_archive.h"
#include "integrators/step_length.h"
#include "kernels/diffusion.h"

namespace coalesce
{
  namespace
  {
    constexpr unsigned int most_iterations = 48;
  }

  ImplicitSteps::ImplicitSteps(const Settings           &settings,
                               const Discretization     &mesh,
                               const LongStepSchemes    &schemes,
                               std::vector<std::string> &warnings)
    : PopulationTerms(settings, mesh, warnings)
    , schemes(schemes)
    , diffusion(mesh.make_diffusion({}))
    , evolves(species.size(), true)
    , anderson(mesh.communicator)
    , next(context.unknowns.size())
    , iterate(species.size() * mesh.n_local_cells)
    , image(iterate)
    , residual(iterate)
    , change(mesh.n_local_cells)
    , work(change)
    , zeros(change)
  {
    for (std::size_t k = 0; k < species.size(); ++k)
      equations.push_back({schemes.make_preconditioner(), zeros, zeros});
    for (const Settings::Signal &signal : settings.signals)
      evolves.push_back(signal.time_scale > 0);
    for (DistributedVector &vector : next)
      initialize_vector(mesh, vector);
    predicted = past[0] = past[1] = next;
  }

  bool
  ImplicitSteps::evaluate_terms(const double time)
  {
    for (std::size_t k = 0; k < species.size(); ++k)
      kernels::operate(kernels::Operation::maximum,
                       part(iterate, k),
                       zeros.data(),
                       nullptr,
                       zeros.size(),
                       next[k].begin());
    if (!signals.solve(time, next))
      return false;
    update_velocities(next, time, false);
    reactions.evaluate(next, time);
    return true;
  }

  double
  ImplicitSteps::find_change(const std::size_t   index,
                             const double *const density)
  {
    const double rate = drifts[index].find_change(density, change.data());
    if (const auto [coefficient, exponent] = species[index].diffusion;
        coefficient > 0)
      {
        kernels::power(exponent == 1 ? density : next[index].begin(),
                       exponent,
                       coefficient,
                       0,
                       work.size(),
                       work.data());
        diffusion->add_laplacian(1, work.data(), nullptr, change.data());
      }
    if (const CoefficientValues *const reaction = reactions.term_of(index))
      kernels::combine(1,
                       change.data(),
                       1,
                       reaction->values.data(),
                       change.size(),
                       change.data());
    return rate;
  }

  void
  ImplicitSteps::prepare_preconditioners(const double time)
  {
    std::vector<double> diffusivities(mesh.n_local_cells);
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        const auto [coefficient, exponent] = species[k].diffusion;
        kernels::power(next[k].begin(),
                       exponent - 1,
                       coefficient * exponent,
                       0,
                       diffusivities.size(),
                       diffusivities.data());
        drifts[k].add_pressure_diffusivity(next, time, diffusivities);

        AlignedArray &damping = equations[k].damping;
        if (CoefficientValues *const reaction = reactions.term_of(k))
          {
            reaction->differentiate(k, next, time, damping.data());
            for (double &value : damping)
              value = std::max(-weight * value, 0.);
          }
        equations[k].preconditioner->prepare(
          weight, drifts[k].velocity(), diffusivities.data(), damping.data());
      }
  }

  double
  ImplicitSteps::find_image(const Unknowns &state)
  {
    const std::size_t n       = mesh.n_local_cells;
    double            largest = 0;
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        const Equation     &equation = equations[k];
        const double *const x        = part(iterate, k);
        double *const       step     = part(residual, k);
        double *const       result   = part(image, k);
        if (std::isinf(find_change(k, x)))
          return HUGE_VAL;
        kernels::combine(1, equation.history.data(), -1, x, n, step);
        kernels::combine(1, step, weight, change.data(), n, step);
        equation.preconditioner->apply(step);
        kernels::combine(1, x, 1, step, n, result);

        // The fluxes drop out of the equation's integral, so that is solved
        // exactly, for the multiple of the density in the step.
        const double *const            density  = next[k].begin();
        const CoefficientValues *const reaction = reactions.term_of(k);
        double missing      = equation.history_mass - mesh.integral(result);
        double per_multiple = mesh.norm(density);
        double defect       = 0;
        if (reaction != nullptr)
          {
            missing += weight * mesh.integral(reaction->values.data()) -
                       mesh.integral(equation.damping.data(), step);
            per_multiple += mesh.integral(equation.damping.data(), density);
          }
        if (per_multiple > 0)
          for (double *const values : {step, result})
            kernels::combine(
              1, values, missing / per_multiple, density, n, values);
        if (reaction != nullptr)
          defect = std::abs(mesh.integral(equation.damping.data(), step));

        const double size = mesh.norm(result);
        const double own =
          (mesh.norm(step) + defect) /
          allowed_error(time_settings.tolerance,
                        size,
                        mesh.distance(result, state[k].begin()));
        if (!std::isfinite(own))
          return HUGE_VAL;
        largest = std::max(largest, own);
        if (n_iterations == 0)
          equations[k].size = size > 0 ? size : 1;
        kernels::combine(1 / equation.size, step, 0, step, n, step);
      }
    return largest;
  }

  void
  ImplicitSteps::begin_step(const Unknowns &state, const double dt)
  {
    const auto [last, earlier] = past_steps;
    const double ratio         = last > 0 ? dt / last : 0;
    weight                     = dt * (1 + ratio) / (1 + 2 * ratio);

    // Newton's form of the parabola through three states.
    const double bend = earlier > 0 ? dt * (dt + last) / (last + earlier) : 0;
    for (std::size_t k = 0; k < state.size(); ++k)
      {
        const std::size_t   n      = mesh.n_local_cells;
        const double *const now    = state[k].begin();
        const double *const before = past[0][k].begin();
        double *const       guess  = predicted[k].begin();
        kernels::differences(
          now, before, ratio + (earlier > 0 ? bend / last : 0), now, n, guess);
        if (earlier > 0)
          kernels::differences(
            before, past[1][k].begin(), -bend / earlier, guess, n, guess);
        if (k >= species.size())
          continue;

        Equation &equation = equations[k];
        kernels::differences(now,
                             before,
                             ratio * ratio / (1 + 2 * ratio),
                             now,
                             n,
                             equation.history.data());
        equation.history_mass =
          mesh.integral(reactions.has(k) ? equation.history.data() : now);
        std::copy_n(guess, n, part(iterate, k));
      }
    signals.begin_step(dt, state, last, past[0]);
    copy_signals(state, next);
    anderson.restart();
  }

  double
  ImplicitSteps::excess_of(const Unknowns &state, const double dt) const
  {
    // The first two steps have no such estimate, and are judged by cruder ones.
    const double tolerance     = time_settings.tolerance;
    const auto [last, earlier] = past_steps;
    const double share =
      last > 0 ? weight / (weight + dt + last + earlier) : std::sqrt(tolerance);
    double excess = 0;
    for (std::size_t k = 0; k < state.size(); ++k)
      if (const double size = mesh.norm(state[k].begin());
          evolves[k] && size > 0)
        {
          // The limiters make the rates of a rough state jitter, however slowly
          // it moves. Its error is to be a small part of a shift by one cell.
          const double *const result = next[k].begin();
          const double        scale =
            is_rough    ? mesh.variation(result) / 10 :
                   earlier > 0 ? mesh.distance(result, state[k].begin()) :
                                 HUGE_VAL;
          excess =
            std::max(excess,
                     share * mesh.distance(result, predicted[k].begin()) /
                       allowed_error(
                         tolerance, std::max(size, mesh.norm(result)), scale));
        }
    return excess;
  }



  std::optional<double>
  ImplicitSteps::attempt(const Unknowns &state,
                         const double    time,
                         const double    dt)
  {
    begin_step(state, dt);

    // A slow mode has a small residual however wrong it is, but shows in the
    // leap of the acceleration.
    double leap = HUGE_VAL;
    for (n_iterations = 0;; ++n_iterations)
      {
        if (n_iterations == most_iterations || !evaluate_terms(time + dt))
          return {};
        if (n_iterations == 0)
          prepare_preconditioners(time + dt);
        const double size = find_image(state);
        if (!(size < 1e100))
          return {};
        if (size < 1e-6 || std::max(size, leap) < 0.03)
          break;


        anderson.accelerate(residual, image);
        leap = 0;
        for (std::size_t k = 0; k < species.size(); ++k)
          leap = std::max(leap,
                          mesh.distance(part(image, k), part(iterate, k)) /
                            allowed_error(time_settings.tolerance,
                                          equations[k].size,
                                          mesh.distance(part(image, k),
                                                        state[k].begin())));
        iterate.swap(image);
      }

    double excess = 0;
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        // What one species gives another must arrive, so the last step is not
        // damped.
        double *const density = part(image, k);
        if (const CoefficientValues *const reaction = reactions.term_of(k);
            reaction != nullptr && mesh.norm(next[k].begin()) > 0)
          kernels::combine(1,
                           density,
                           (equations[k].history_mass +
                            weight * mesh.integral(reaction->values.data()) -
                            mesh.integral(density)) /
                             mesh.norm(next[k].begin()),
                           next[k].begin(),
                           mesh.n_local_cells,
                           density);

        excess =
          std::max(excess,
                   schemes.correct_fluxes(density) /
                     (0.1 * time_settings.tolerance * equations[k].size));
        std::copy_n(density, mesh.n_local_cells, next[k].begin());
      }
    if (!signals.solve(time + dt, next) ||
        (excess > 1 && time_settings.time_step > 0))
      return {};

    for (std::size_t k = 0; k < species.size(); ++k)
      if (std::optional<Mobility> &mobility = drifts[k].mobility;
          mobility && mobility->term.uses_species())
        {
          mobility->term.evaluate(state, time);
          const double before = mobility->overfill();
          mobility->term.evaluate(next, time + dt);
          if (before < 1e-9 && mobility->overfill() > std::max(before, 1e-14))
            return {};
        }

    return time_settings.time_step > 0 ? excess :
                                         std::max(excess, excess_of(state, dt));
  }

  double
  ImplicitSteps::shortest_step(const Unknowns &state,
                               const double    time,
                               const double    time_left)
  {
    next = state;
    update_velocities(state, time, false);
    reactions.evaluate(state, time);

    double shortest   = 1e-12 * time + 1e-30 * time_left;
    double first_step = time_left;
    is_rough          = false;
    explicit_rate     = 0;
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        if (drifts[k].mobility)
          drifts[k].mobility->measure(state, time);
        const double *const density        = state[k].begin();
        const auto [coefficient, exponent] = species[k].diffusion;
        const double rate =
          find_change(k, density) +
          coefficient * exponent * mesh.laplace_rate() *
            std::pow(range_of(density, mesh).highest, exponent - 1);
        explicit_rate     = std::max(explicit_rate, rate);
        const double size = mesh.norm(density);

        first_step =
          std::min(first_step,
                   size > 0 ? 0.5 * std::sqrt(time_settings.tolerance) * size /
                                mesh.norm(change.data()) :
                              1e-6 * time_left);

        // Second differences are much smaller than first ones, unless a peak or
        // a front is some six cells wide or less.
        std::fill(work.begin(), work.end(), 0.);
        diffusion->add_laplacian(1, density, nullptr, work.data());
        if (rate > 0 && mesh.norm(work.data()) >
                          mesh.laplace_rate() *
                            (0.1 * mesh.variation(density) + 1e-9 * size))
          {
            is_rough = true;
            shortest = std::max(shortest, std::min(1 / rate, time_left / 2));
          }
      }

    // Steps start short, or they would damp a small disturbance that should
    // grow.
    if (past_steps[0] == 0)
      proposed_step = std::min(std::exp2(std::floor(std::log2(first_step))),
                               std::max(2 * shortest, 1e-6 * time_left));
    return shortest;
  }

  std::optional<double>
  ImplicitSteps::try_step(Unknowns    &state,
                          const bool   continues,
                          const double time,
                          const double time_left)
  {
    if (!continues)
      past_steps = {};
    const bool   is_fixed = time_settings.time_step > 0;
    const double shortest = shortest_step(state, time, time_left);

    // BDF2 is stable only if steps grow slowly. A term in t may do nothing for
    // a while.
    const double longest =
      std::min(past_steps[0] > 0 ? 2 * past_steps[0] : HUGE_VAL,
               context.has_time() && !is_fixed ? 0.02 * (time + time_left) :
                                                 HUGE_VAL);
    for (double wanted = is_fixed ? time_settings.time_step : proposed_step;
         wanted >= shortest || wanted == time_settings.time_step;)
      {
        const double          dt = is_fixed ?
                                     std::min(fixed_step(time_settings, time_left),
                                     wanted * (1 + step_slack)) :
                                     even_step(std::min(wanted, longest), time_left);
        std::optional<double> excess;
        try
          {
            excess = attempt(state, time, dt);
          }
        catch (const TermError &)
          {
            excess.reset();
          }


        if (!excess || *excess > 1)
          {
            wanted = dt * (excess ? step_factor(*excess, 3) : 0.25);

            // Explicit steps are then cheaper, and as accurate unless the
            // tolerance is tight.
            if (wanted * explicit_rate <
                (excess ?
                   std::min(std::cbrt(1e5 * time_settings.tolerance), 1.) :
                   1))
              return {};
            continue;
          }
        const double factor =
          std::min(step_factor(*excess, 3),
                   2 * n_iterations > most_iterations ? 0.9 : 2);
        proposed_step =
          factor < 1 ? dt * factor : std::max(dt * factor, wanted);
        past_steps = {dt, past_steps[0]};
        past[1].swap(past[0]);
        past[0].swap(state);
        state.swap(next);
        return dt;
      }
    return {};
  }

  void
  ImplicitSteps::serialize(Archive &archive)
  {
    archive.number("proposed step", proposed_step);
    for (std::size_t age = 0; age < past.size(); ++age)
      {
        const std::string name = "past " + std::to_string(age);
        archive.number(name, past_steps[age]);
        for (std::size_t k = 0; k < next.size(); ++k)
          archive.cell_array(name + ": " + context.unknowns[k],
                             past[age][k].begin(),
                             mesh.n_local_cells);
      }
    for (std::size_t k = 0; k < species.size(); ++k)
      {
        PrefixedArchive own_records(archive, species[k].name + ": ");
        drifts[k].serialize(own_records);
      }
  }
} // namespace coalesce

#include "system/signals.h"

#include "base/prefixed_archive.h"

namespace coalesce
{
  std::vector<double>
  initial_values(const Settings::Signal   &signal,
                 const CoefficientContext &population,
                 const Unknowns           &unknowns)
  {
    CoefficientContext context = {population.mesh,
                                  population.unknowns,
                                  population.n_species};
    context.unknowns.resize(context.n_species);
    CoefficientValues term(signal.initial_value,
                           "Signals/" + signal.name + "/Initial value",
                           context);
    before_the_run([&] { term.evaluate(unknowns, 0); });
    return {term.values.begin(), term.values.end()};
  }

  Signals::Equation::Equation(const Settings::Signal &settings,
                              const std::size_t       unknown,
                              CoefficientContext     &context)
    : Settings::Signal(settings)
    , unknown(unknown)
    , path("Signals/" + name)
    , scheme(context.mesh.make_diffusion(
        {condition == Condition::dirichlet &&
             context.mesh.boundary != Boundary::periodic ?
           0 :
           HUGE_VAL,
         1e-8,
         true}))
    , source_term(source, path + "/Source", context)
    , wall_values(boundary_value,
                  path + "/Boundary value",
                  context,
                  scheme->wall_points())
    , history(context.mesh.n_local_cells)
    , assumed_source(history)
  {
    if (diffusivity == 0 && time_scale == 0)
      throw InputError(path + "/Diffusivity",
                       "a signal with the time scale 0 must diffuse; make one "
                       "of the two positive");
    if (condition == Condition::dirichlet &&
        (diffusivity == 0 || context.mesh.boundary == Boundary::periodic))
      throw InputError(path + "/Boundary condition",
                       std::string(diffusivity == 0 ?
                                     "a signal that does not diffuse" :
                                     "a periodic mesh") +
                         " has no use for it; leave it at neumann");
  }

  Signals::Signals(const Settings &settings, CoefficientContext &context)
    : context(context)
    , mesh(context.mesh)
    , damping(settings.signals.empty() ? 0 : mesh.n_local_cells)
    , coefficient(damping)
    , residual(damping)
    , increment(damping)
  {
    for (const Settings::Signal &signal : settings.signals)
      equations.emplace_back(signal,
                             context.n_species + equations.size(),
                             context);
  }

  void
  Signals::initialize(Unknowns &unknowns)
  {
    for (Equation &equation : equations)
      {
        const std::vector<double> values =
          initial_values(equation, context, unknowns);
        std::copy(values.begin(),
                  values.end(),
                  unknowns[equation.unknown].begin());
        equation.is_held = equation.time_scale > 0;
      }
    if (!solve(0, unknowns))
      for (const Equation &equation : equations)
        if (!equation.is_held &&
            std::any_of(
              equations.begin(), equations.end(), [&](const Equation &other) {
                return equation.source_term.uses(other.unknown);
              }))
          throw InputError(
            equation.path + "/Source",
            "the elliptic equation has no stable solution near the Initial "
            "value; change that, or give the signal a small Time scale");
    for (Equation &equation : equations)
      {
        equation.is_held = false;
        equation.source_term.evaluate(unknowns, 0);
      }
  }

  void
  Signals::begin_step(const double    dt,
                      const Unknowns &now,
                      const double    last_dt,
                      const Unknowns &before)
  {
    for (Equation &equation : equations)
      {
        const double *const present     = now[equation.unknown].begin();
        const auto          set_history = [&](const double ratio) {
          const double rate = equation.time_scale / dt;
          equation.inertia  = rate * (1 + 2 * ratio) / (1 + ratio);
          kernels::combine(rate * (1 + ratio),
                           present,
                           -rate * ratio * ratio / (1 + ratio),
                           before[equation.unknown].begin(),
                           mesh.n_local_cells,
                           equation.history.data());
        };

        // The ratio zero gives the backward Euler step, which keeps the sign of
        // a signal that falls too fast for BDF2.
        set_history(dt < 10 * last_dt ? dt / last_dt : 0);
        if (range_of(equation.history.data(), mesh).lowest < 0 &&
            range_of(present, mesh).lowest >= 0 &&
            range_of(before[equation.unknown].begin(), mesh).lowest >= 0)
          set_history(0);
        equation.is_unsolved = true;
        equation.scale       = 0;
      }
  }

  void
  Signals::find_damping(Equation       &equation,
                        const double    time,
                        const Unknowns &next)
  {
    // Newton's slope converges fast. Where the secant to S = 0 is steeper, that
    // keeps S positive.
    CoefficientValues   &source  = equation.source_term;
    std::vector<double> &at_zero = coefficient;
    std::fill(damping.begin(), damping.end(), 0.);
    source.evaluate_with(
      equation.unknown, damping.data(), next, time, at_zero.data());
    source.differentiate(equation.unknown, next, time, damping.data());

    const double *const signal = next[equation.unknown].begin();
    for (std::size_t i = 0; i < damping.size(); ++i)
      {
        const double secant = (at_zero[i] - source.values[i]) / signal[i];
        damping[i]          = std::max(
          {-damping[i],
           signal[i] > 0 && source.values[i] < 0 && std::isfinite(secant) ?
                      secant :
                      0,
                    0.});
      }
  }

  void
  Signals::find_increment(Equation &equation, const double *const signal)
  {
    const std::size_t n = mesh.n_local_cells;
    if (equation.diffusivity == 0)
      return kernels::operate(kernels::Operation::divide,
                              residual.data(),
                              coefficient.data(),
                              nullptr,
                              n,
                              increment.data());

    for (std::vector<double> *const values : {&residual, &coefficient})
      kernels::combine(1 / equation.diffusivity,
                       values->data(),
                       0,
                       values->data(),
                       n,
                       values->data());
    equation.scheme->set_coefficient(coefficient.data());
    equation.scheme->solve(residual.data(), increment.data());
    if (equation.scheme->is_singular())
      {
        const double mean = mesh.integral(signal) / mesh.volume;
        for (double &value : increment)
          value -= mean;
      }
  }

  bool
  Signals::improve(Equation &equation, const double time, Unknowns &next)
  {
    const std::size_t   n      = mesh.n_local_cells;
    double *const       signal = next[equation.unknown].begin();
    const double *const source = equation.source_term.evaluate(next, time);
    const double        loss   = equation.inertia + equation.decay;

    if (equation.is_unsolved)
      {
        kernels::combine(
          1, equation.history.data(), -loss, signal, n, residual.data());
        kernels::combine(1, residual.data(), 1, source, n, residual.data());
        equation.scheme->add_laplacian(
          equation.diffusivity,
          signal,
          equation.condition == Settings::Signal::Condition::dirichlet ?
            equation.wall_values.evaluate({}, time) :
            nullptr,
          residual.data());
      }
    else
      kernels::combine(
        1, source, -1, equation.assumed_source.data(), n, residual.data());

    const double size = largest_magnitude(range_of(residual.data(), mesh));
    equation.scale    = std::max(equation.scale, size);
    if (!equation.is_unsolved &&
        size <= 1e-6 * equation.scale +
                  1e-13 * (largest_magnitude(equation.source_term.range) +
                           equation.stiffness *
                             largest_magnitude(range_of(signal, mesh))))
      return false;

    const bool is_damped = equation.source_term.uses(equation.unknown);
    if (is_damped)
      find_damping(equation, time, next);
    std::fill(coefficient.begin(), coefficient.end(), loss);
    if (is_damped)
      kernels::combine(
        1, coefficient.data(), 1, damping.data(), n, coefficient.data());
    equation.stiffness =
      is_damped ? range_of(coefficient.data(), mesh).highest : loss;
    find_increment(equation, signal);

    kernels::combine(1, signal, 1, increment.data(), n, signal);
    std::copy_n(source, n, equation.assumed_source.begin());
    for (std::size_t i = 0; i < n && is_damped; ++i)
      equation.assumed_source[i] -= damping[i] * increment[i];
    equation.is_unsolved = false;
    return true;
  }

  bool
  Signals::solve(const double time, Unknowns &next)
  {
    for (unsigned int sweep = 0; sweep < 200; ++sweep)
      {
        bool has_changed_a_source = false;
        for (Equation &equation : equations)
          if (!equation.is_held && improve(equation, time, next))
            for (const Equation &other : equations)
              has_changed_a_source = has_changed_a_source ||
                                     other.source_term.uses(equation.unknown);
        if (!has_changed_a_source)
          return true;
      }
    return false;
  }

  void
  Signals::gradient(const std::size_t index,
                    const Unknowns   &unknowns,
                    const double      time,
                    FaceVector       &result)
  {
    Equation &equation = equations[index];
    equation.scheme->gradient(unknowns[equation.unknown].begin(),
                              equation.condition ==
                                  Settings::Signal::Condition::dirichlet ?
                                equation.wall_values.evaluate({}, time) :
                                nullptr,
                              result);
  }

  void
  Signals::serialize(Archive &archive)
  {
    for (Equation &equation : equations)
      {
        PrefixedArchive own_records(archive, equation.name + ": ");
        equation.scheme->serialize(own_records, "increment");
      }
  }
} // namespace coalesce

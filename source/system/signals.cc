#include "system/signals.h"

#include "kernels/diffusion.h"

namespace coalesce
{
  std::vector<double>
  initial_values(const Coefficient    &value,
                 const System         &system,
                 const Discretization &mesh,
                 const Unknowns       &unknowns)
  {
    CoefficientContext context = {mesh, system.names(), system.n_species()};
    context.unknowns.resize(context.n_species);
    CoefficientValues on_cells(value, context, CoefficientValues::InCell::mean);
    before_the_run([&] { on_cells.evaluate(unknowns, 0); });
    return {on_cells.values.begin(), on_cells.values.end()};
  }

  Signals::Signals(DiscreteSystem &system, const double tolerance)
    : system(system)
    , mesh(system.mesh)
    , tolerance(tolerance)
    , residual(system.size() > system.n_species ? mesh.n_local_cells : 0)
    , increment(residual)
  {
    for (std::size_t k = system.n_species; k < system.size(); ++k)
      signals.push_back({k, 0, residual, residual});
  }

  void
  Signals::set_initial_values(Unknowns &unknowns)
  {
    for (const Signal &signal : signals)
      if (const std::optional<Coefficient> &value =
            system.equation(signal.unknown).initial_value)
        {
          const std::vector<double> samples = initial_values(
            *value, system.statement, mesh, system.samples(unknowns));
          std::copy_n(system.averages(samples.data()),
                      samples.size(),
                      unknowns[signal.unknown].begin());
        }
  }

  bool
  Signals::solve_elliptic(const double time, Unknowns &unknowns)
  {
    for (Signal &signal : signals)
      {
        signal.is_held     = system.evolves(signal.unknown);
        signal.is_unsolved = true;
        signal.scale       = 0;
      }
    return solve(time, unknowns);
  }

  void
  Signals::require_elliptic(const double time, Unknowns &unknowns)
  {
    if (!solve_elliptic(time, unknowns))
      for (const Signal &signal : signals)
        for (const Signal &other : signals)
          if (!signal.is_held &&
              system.source(signal.unknown)->uses(other.unknown))
            throw InputError(
              system.equation(signal.unknown).source.parameter,
              "the elliptic equation has no stable solution near the Initial "
              "value; change that, or give the signal a small Time scale");
    for (const Signal &signal : signals)
      system.source(signal.unknown)->evaluate(unknowns, time);
  }

  void
  Signals::begin_step(const double    dt,
                      const Unknowns &now,
                      const double    last_dt,
                      const Unknowns &before)
  {
    // A much shorter last step tells too little of this one.
    constexpr double longest_ratio = 10;
    for (Signal &signal : signals)
      {
        const double *const present     = now[signal.unknown].begin();
        const double *const past        = before[signal.unknown].begin();
        const auto          set_history = [&](const double ratio) {
          const double rate = system.equation(signal.unknown).time_scale / dt;
          signal.inertia = rate * (1 + 2 * ratio) / (1 + ratio);
          kernels::combine(rate * (1 + ratio),
                           present,
                           -rate * ratio * ratio / (1 + ratio),
                           past,
                           mesh.n_local_cells,
                           signal.history.data());
        };

        // The ratio zero gives the backward Euler step, which keeps the sign of
        // a signal that falls too fast for BDF2.
        set_history(dt < longest_ratio * last_dt ? dt / last_dt : 0);
        if (range_of(signal.history.data(), mesh).lowest < 0 &&
            range_of(present, mesh).lowest >= 0 &&
            range_of(past, mesh).lowest >= 0)
          set_history(0);
        signal.is_held     = false;
        signal.is_unsolved = true;
        signal.scale       = 0;
      }
  }

  void
  Signals::find_damping(const std::size_t unknown,
                        const double      time,
                        const Unknowns   &samples)
  {
    // Newton's slope converges fast. Where the secant to S = 0 is steeper, that
    // keeps S positive.
    CoefficientValues   &source  = *system.source(unknown);
    std::vector<double> &at_zero = coefficient;
    at_zero.resize(mesh.n_local_cells);
    damping.assign(mesh.n_local_cells, 0.);
    source.evaluate_with(
      unknown, damping.data(), samples, time, at_zero.data());
    source.find_slope(unknown, samples, time, damping.data());

    const double *const values = samples[unknown].begin();
    for (std::size_t i = 0; i < damping.size(); ++i)
      {
        const double secant = (at_zero[i] - source.values[i]) / values[i];
        const bool   is_consumed =
          values[i] > 0 && source.values[i] < 0 && std::isfinite(secant);
        damping[i] = std::max({-damping[i], is_consumed ? secant : 0, 0.});
      }

    // A uniform damping converges if it is more than half the strongest.
    constexpr double uniform_share = 0.6;
    if (system.equation(unknown).diffusion.coefficient > 0 &&
        !system.solver(unknown).takes_varying_coefficient())
      std::fill(damping.begin(),
                damping.end(),
                uniform_share * range_of(damping.data(), mesh).highest);
  }

  void
  Signals::find_increment(Signal             &signal,
                          const double        loss,
                          const bool          is_damped,
                          const double *const values)
  {
    const std::size_t n = mesh.n_local_cells;
    const double      diffusivity =
      system.equation(signal.unknown).diffusion.coefficient;
    const double scale = diffusivity > 0 ? 1 / diffusivity : 1;
    signal.stiffness =
      loss + (is_damped ? range_of(damping.data(), mesh).highest : 0);
    if (is_damped)
      kernels::affine(
        damping.data(), scale, scale * loss, n, coefficient.data());
    if (diffusivity == 0 && is_damped)
      return kernels::divide(
        residual.data(), coefficient.data(), n, increment.data());
    if (diffusivity == 0)
      return kernels::affine(residual.data(), 1 / loss, 0, n, increment.data());

    HelmholtzSolver &solver = system.solver(signal.unknown);
    if (is_damped)
      solver.set_coefficient(coefficient.data());
    else
      solver.set_coefficient(scale * loss);
    kernels::affine(residual.data(), scale, 0, n, residual.data());
    solver.solve(residual.data(), increment.data());

    // It is the signal that is to have the mean zero.
    if (solver.is_singular())
      kernels::affine(increment.data(),
                      1,
                      -mesh.integral(values) / mesh.volume,
                      n,
                      increment.data());
  }

  bool
  Signals::improve(Signal &signal, const double time, Unknowns &next)
  {
    // The relative rounding error of a residual.
    constexpr double rounding = 1e-13;

    const std::size_t   n      = mesh.n_local_cells;
    const std::size_t   k      = signal.unknown;
    CoefficientValues  &term   = *system.source(k);
    double *const       values = next[k].begin();
    const double *const source =
      system.averages(term.evaluate(system.samples(next), time));
    if (signal.is_unsolved)
      {
        kernels::combine(1,
                         signal.history.data(),
                         -signal.inertia,
                         values,
                         n,
                         residual.data());
        kernels::add(source, n, residual.data());
        system.add_linear_terms(
          k, values, values, system.wall_values(k, time), residual.data());
      }
    else
      kernels::combine(
        1, source, -1, signal.assumed_source.data(), n, residual.data());

    const double size = largest_magnitude(range_of(residual.data(), mesh));
    signal.scale      = std::max(signal.scale, size);
    if (!signal.is_unsolved &&
        size <= tolerance * signal.scale +
                  rounding * (largest_magnitude(term.range) +
                              signal.stiffness *
                                largest_magnitude(range_of(values, mesh))))
      return false;

    const bool is_damped = term.uses(k);
    if (is_damped)
      find_damping(k, time, system.samples(next));
    find_increment(
      signal, signal.inertia + system.equation(k).decay, is_damped, values);

    kernels::add(increment.data(), n, values);
    std::copy_n(source, n, signal.assumed_source.begin());
    for (std::size_t i = 0; i < n && is_damped; ++i)
      signal.assumed_source[i] -= damping[i] * increment[i];
    signal.is_unsolved = false;
    system.resample(k, next);
    return true;
  }

  bool
  Signals::solve(const double time, Unknowns &next)
  {
    // Beyond this, a shorter step is cheaper.
    constexpr unsigned int most_sweeps = 200;
    for (unsigned int sweep = 0; sweep < most_sweeps; ++sweep)
      {
        bool has_changed_a_source = false;
        for (Signal &signal : signals)
          if (!signal.is_held && improve(signal, time, next))
            for (const Signal &other : signals)
              has_changed_a_source =
                has_changed_a_source ||
                system.source(other.unknown)->uses(signal.unknown);
        if (!has_changed_a_source)
          return true;
      }
    return false;
  }
} // namespace coalesce

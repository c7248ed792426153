#include "system/signals.h"

#include "kernels/diffusion.h"
#include "system/cell_roots.h"

namespace coalesce
{
  namespace
  {
    /// The relative rounding error of a residual.
    constexpr double residual_rounding = 1e-13;
  } // namespace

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

  void
  Signals::restart(Signal &signal, const bool is_held)
  {
    signal.is_held          = is_held;
    signal.is_unsolved      = true;
    signal.is_rough         = false;
    signal.largest_residual = signal.largest_source = 0;
  }

  bool
  Signals::solve_elliptic(const double time, Unknowns &unknowns)
  {
    for (Signal &signal : signals)
      restart(signal, system.evolves(signal.unknown));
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
        restart(signal, false);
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
  Signals::find_increment(const Signal       &signal,
                          const double        loss,
                          const bool          is_damped,
                          const double *const values)
  {
    const std::size_t n = mesh.n_local_cells;
    const double      diffusivity =
      system.equation(signal.unknown).diffusion.coefficient;
    const double scale = diffusivity > 0 ? 1 / diffusivity : 1;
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

  void
  Signals::find_linear_residual(const Signal       &signal,
                                const double        time,
                                const double *const values)
  {
    kernels::combine(1,
                     signal.history.data(),
                     -signal.inertia,
                     values,
                     mesh.n_local_cells,
                     residual.data());
    system.add_linear_terms(signal.unknown,
                            values,
                            values,
                            system.wall_values(signal.unknown, time),
                            residual.data());
  }

  bool
  Signals::keeps_sign(const Signal   &signal,
                      const double    time,
                      const Unknowns &next)
  {
    const std::size_t k      = signal.unknown;
    const bool has_mean_zero = system.equation(k).diffusion.coefficient > 0 &&
                               system.solver(k).is_singular();
    return !has_mean_zero &&
           range_of(signal.history.data(), mesh).lowest >= 0 &&
           system.keeps_sign(k, next, time);
  }

  /// Each cell's own equation is solved exactly, with its neighbors held. The
  /// source is then linearized at that root, where it has a slope even at a
  /// jump. For an obstacle problem, this is the primal-dual active set method.
  bool
  Signals::solve_rough(Signal      &signal,
                       const double time,
                       const double least,
                       Unknowns    &next)
  {
    // In units of the diagonal. That pins a cell, and still lets conjugate
    // gradients converge.
    constexpr double steepest_loss = 1e3;

    // A cell that has stepped over a steep part of its source keeps the secant
    // as its slope, or it would step back and forth. That fades by this factor.
    constexpr double fading = 0.85;

    // The edge of a region without signal moves by a cell in each iteration.
    const double most_iterations =
      200 + 2 * std::pow(mesh.n_cells, 1. / mesh.dimension);

    const std::size_t n        = mesh.n_local_cells;
    const std::size_t k        = signal.unknown;
    const Equation   &equation = system.equation(k);
    double *const     values   = next[k].begin();
    const double      loss     = signal.inertia + equation.decay;
    const double      diagonal =
      loss + equation.diffusion.coefficient * mesh.laplace_rate();
    const auto source = [&](const double *const s, double *const result) {
      system.source(k)->evaluate_with(k, s, next, time, result);
    };

    CellRoots           cells;
    CellRoots           last;
    std::vector<double> without_source(n);
    std::vector<double> secants(n);
    coefficient.resize(n);
    damping.resize(n);
    for (unsigned int iteration = 0; iteration < most_iterations; ++iteration)
      {
        find_linear_residual(signal, time, values);
        kernels::combine(
          1, values, 1 / diagonal, residual.data(), n, without_source.data());
        const double size =
          largest_magnitude(range_of(without_source.data(), mesh));
        const double accuracy =
          tolerance * size / 100 +
          residual_rounding * signal.largest_source / diagonal + 1e-300;
        std::swap(cells, last);
        if (MPI::logical_or(
              !cells.find(
                source, without_source, diagonal, least, accuracy / 10),
              mesh.communicator.get()))
          return false;

        for (std::size_t i = 0; i < n; ++i)
          {
            secants[i] *= fading;
            if (iteration > 0 &&
                std::abs(cells.roots[i] - last.roots[i]) > accuracy)
              if (const double secant = (last.values[i] - cells.values[i]) /
                                        (cells.roots[i] - last.roots[i]);
                  secant > 2 * std::max(cells.losses[i], last.losses[i]))
                secants[i] = std::max(secants[i], secant);
            damping[i] = std::min(std::max(cells.losses[i], secants[i]),
                                  steepest_loss * diagonal);
            residual[i] =
              (1 + damping[i] / diagonal) * (residual[i] + cells.values[i]);
          }
        find_increment(signal, loss, true, values);
        if (largest_magnitude(range_of(increment.data(), mesh)) <= accuracy)
          {
            std::copy(cells.roots.begin(), cells.roots.end(), values);
            system.source(k)->evaluate_into(next,
                                            time,
                                            signal.assumed_source.data());
            return true;
          }
        kernels::add(increment.data(), n, values);
      }
    return false;
  }

  Signals::Outcome
  Signals::improve(Signal &signal, const double time, Unknowns &next)
  {
    // A smooth source needs no more.
    constexpr unsigned int most_plain_sweeps = 8;

    const std::size_t   n      = mesh.n_local_cells;
    const std::size_t   k      = signal.unknown;
    CoefficientValues  &term   = *system.source(k);
    double *const       values = next[k].begin();
    const double *const source =
      system.averages(term.evaluate(system.samples(next), time));
    if (signal.is_unsolved)
      {
        find_linear_residual(signal, time, values);
        kernels::add(source, n, residual.data());
      }
    else
      kernels::combine(
        1, source, -1, signal.assumed_source.data(), n, residual.data());

    // The first residual may be far above the source, beside a wall's value.
    const double size = largest_magnitude(range_of(residual.data(), mesh));
    signal.largest_residual = std::max(signal.largest_residual, size);
    signal.largest_source =
      std::max(signal.largest_source, largest_magnitude(term.range));
    if (!std::exchange(signal.is_unsolved, false) &&
        size <=
          tolerance * std::min(signal.largest_residual, signal.largest_source) +
            residual_rounding *
              (largest_magnitude(term.range) + signal.largest_term))
      return Outcome::unchanged;

    const bool is_damped        = term.uses(k);
    const bool is_finite_volume = &system.samples(next) == &next;
    const bool may_be_rough =
      is_finite_volume && is_damped && !term.is_polynomial();
    const bool was_non_negative = range_of(values, mesh).lowest >= 0;
    const auto least_value      = [&] {
      return was_non_negative && keeps_sign(signal, time, next) ? 0 : -HUGE_VAL;
    };
    signal.is_rough = signal.is_rough ||
                      (may_be_rough && ++signal.n_sweeps > most_plain_sweeps);
    if (signal.is_rough)
      return solve_rough(signal, time, least_value(), next) ? Outcome::changed :
                                                              Outcome::failed;

    const double loss = signal.inertia + system.equation(k).decay;
    if (is_damped)
      find_damping(k, time, system.samples(next));
    find_increment(signal, loss, is_damped, values);
    kernels::add(increment.data(), n, values);
    std::copy_n(source, n, signal.assumed_source.begin());

    const kernels::Extrema range = range_of(values, mesh);
    signal.largest_term          = loss * largest_magnitude(range);
    if (is_damped)
      {
        for (std::size_t i = 0; i < n; ++i)
          signal.assumed_source[i] -= damping[i] * increment[i];
        kernels::multiply(damping.data(), values, n, damping.data());
        signal.largest_term +=
          largest_magnitude(range_of(damping.data(), mesh));
      }

    // The solution is not negative then, so zero is nearer to it. More than the
    // error of the linear solve means that the linearization has failed.
    if (range.lowest < 0 && least_value() == 0)
      {
        std::replace_if(
          values, values + n, [](const double s) { return s < 0; }, 0.);
        signal.is_rough = signal.is_unsolved =
          is_finite_volume && is_damped &&
          -range.lowest > tolerance * range.highest;
      }
    system.resample(k, next);
    return Outcome::changed;
  }

  bool
  Signals::solve(const double time, Unknowns &next)
  {
    // Beyond this, a shorter step is cheaper.
    constexpr unsigned int most_sweeps = 200;
    for (Signal &signal : signals)
      signal.n_sweeps = 0;
    for (unsigned int sweep = 0; sweep < most_sweeps; ++sweep)
      {
        bool has_changed_a_source = false;
        for (Signal &signal : signals)
          {
            const Outcome outcome =
              signal.is_held ? Outcome::unchanged : improve(signal, time, next);
            if (outcome == Outcome::failed)
              return false;
            for (const Signal &other : signals)
              has_changed_a_source =
                has_changed_a_source ||
                (outcome == Outcome::changed &&
                 system.source(other.unknown)->uses(signal.unknown));
          }
        if (!has_changed_a_source)
          return true;
      }
    return false;
  }
} // namespace coalesce

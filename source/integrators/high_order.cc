#include "integrators/high_order.h"


namespace coalesce
{
  namespace
  {
    /// phi_k(z) = sum_j z^j/(j + k)! for k = 1, 2, 3 and z <= 0.
    std::array<double, 3>
    phi_functions(const double z)
    {
      // Near zero the recursion cancels, and the series takes its place. Far
      // from it, exp(z) is lost beside 1.
      constexpr double series_limit = -0.25;
      constexpr double exp_limit    = -40;
      if (z < series_limit)
        {
          const double inverse = 1 / z;
          const double first =
            ((z < exp_limit ? 0 : std::exp(z)) - 1) * inverse;
          const double second = (first - 1) * inverse;
          return {first, second, (second - 0.5) * inverse};
        }
      double third = 0;
      for (const double term : {1. / 479001600,
                                1. / 39916800,
                                1. / 3628800,
                                1. / 362880,
                                1. / 40320,
                                1. / 5040,
                                1. / 720,
                                1. / 120,
                                1. / 24,
                                1. / 6})
        third = third * z + term;
      return {1 + z * (0.5 + z * third), 0.5 + z * third, third};
    }
  } // namespace

  HighOrderSteps::HighOrderSteps(FiniteVolumeSystem    &system,
                                 const LongStepSchemes &schemes,
                                 Trajectory            &trajectory,
                                 const Sections::Time  &settings)
    : settings(settings)
    , trajectory(trajectory)
    , system(system)
    , mesh(system.mesh)
    , schemes(schemes)
    , scheme(schemes.make_smooth_scheme())
    , equations(system.statement, mesh, *scheme)
    , cells(mesh.n_local_cells)
  {
    rule          = long_step_rule(4);
    description   = "high order while smooth; else ";
    title         = "Of high order";
    start_message = "the solution is smooth, and high order takes over";

    for (std::size_t k = 0; k < equations.size(); ++k)
      if (equations.evolves(k))
        {
          Series &one =
            series.emplace_back(Series{k, equations.rates[k].second_order > 0});
          one.linear.resize(one.is_spectral ? scheme->eigenvalues().size() :
                                              cells.size());
          one.first_rate = one.last_rate = one.change = one.linear;
          one.half.fill(one.linear);
          one.whole.fill(one.linear);
          one.gains.fill(one.linear);
        }
  }

  double
  HighOrderSteps::roughness(const Unknowns &state)
  {
    double largest = 0;
    for (const DistributedVector &unknown : state)
      largest = std::max(largest, scheme->roughness(unknown.begin()));
    return largest;
  }

  void
  HighOrderSteps::improve_start()
  {
    if (equations.size() == equations.n_species ||
        roughness(trajectory.now) > 1)
      return;
    next = trajectory.now;
    try
      {
        equations.set_initial_values(next);
        if (equations.evaluate(next, 0))
          copy_unknowns(next, trajectory.now);
      }
    catch (const std::runtime_error &)
      {
        // A term may be undefined for values between the averages.
        return;
      }
  }

  bool
  HighOrderSteps::find_rates(Unknowns &state, const double time)
  {
    if (!equations.evaluate(state, time))
      return false;
    for (Series &one : series)
      if (SmoothSystem::Rate &rate = equations.rates[one.unknown];
          !one.is_spectral)
        one.last_rate.swap(rate.values);
      else
        {
          scheme->to_modes(rate.values.data(), one.last_rate.data());
          if (!one.last_rate.empty() && scheme->eigenvalues()[0] == 0)
            one.last_rate[0] = rate.mean;
        }
    return true;
  }

  void
  HighOrderSteps::adopt_rates()
  {
    for (Series &one : series)
      {
        one.first_rate.swap(one.last_rate);
        one.second_order = equations.rates[one.unknown].second_order;
        one.zeroth_order = equations.rates[one.unknown].zeroth_order;
      }
    transport_rate = equations.transport_rate;
  }

  void
  HighOrderSteps::prepare_weights(Series &one, const double dt) const
  {
    const double *const eigenvalues = scheme->eigenvalues().data();
    const std::size_t   n_different = one.is_spectral ? one.linear.size() : 1;
    for (std::size_t i = 0; i < n_different; ++i)
      {
        one.linear[i] =
          -one.zeroth_order -
          (one.is_spectral ? one.second_order * eigenvalues[i] : 0);

        // Those of twice the argument follow without cancellation.
        const double z                    = dt / 2 * one.linear[i];
        const auto [first, second, third] = phi_functions(z);
        const double sum                  = 2 + z * first;
        one.half[0][i]                    = dt * first;
        one.half[1][i]                    = dt * second;
        one.whole[0][i]                   = dt / 2 * sum * first;
        one.whole[1][i]                   = dt / 4 * (sum * second + first);
        one.whole[2][i] = dt / 8 * (sum * third + second + first / 2);
      }
    if (!one.is_spectral)
      for (AlignedArray *const values : {&one.linear,
                                         &one.half[0],
                                         &one.half[1],
                                         &one.whole[0],
                                         &one.whole[1],
                                         &one.whole[2]})
        std::fill(values->begin(), values->end(), values->front());
  }

  void
  HighOrderSteps::combine_stages(Series &one, const unsigned int stage)
  {
    const std::size_t   n               = one.change.size();
    double *const       change          = one.change.data();
    const double *const rate            = one.first_rate.data();
    const auto &[second, third, fourth] = one.gains;
    if (stage > 0)
      {
        double *const gain = one.gains[stage - 1].data();
        for (std::size_t i = 0; i < n; ++i)
          gain[i] = one.last_rate[i] - rate[i] - one.linear[i] * change[i];
      }

    if (stage == 0)
      for (std::size_t i = 0; i < n; ++i)
        change[i] = 0.5 * one.half[0][i] * rate[i];
    else if (stage == 1)
      for (std::size_t i = 0; i < n; ++i)
        change[i] += one.half[1][i] * second[i];
    else if (stage == 2)
      for (std::size_t i = 0; i < n; ++i)
        change[i] = one.whole[0][i] * rate[i] + 2 * one.whole[1][i] * third[i];
    else
      for (std::size_t i = 0; i < n; ++i)
        change[i] =
          one.whole[0][i] * rate[i] +
          (2 * one.whole[1][i] - 4 * one.whole[2][i]) * (second[i] + third[i]) +
          (4 * one.whole[2][i] - one.whole[1][i]) * fourth[i];
  }

  double
  HighOrderSteps::norm_of(const Series &one, const AlignedArray &modes)
  {
    if (one.is_spectral)
      scheme->from_modes(modes.data(), cells.data());
    else
      cells = modes;
    return amplifications[one.unknown].norm_of(cells.data(), mesh);
  }

  /// With N at the result in the place of the fourth stage's, the method would
  /// be of third order. That misses how N varies with t alone, for which the
  /// error is that of Simpson's rule.
  double
  HighOrderSteps::error_of(Series &one, const Unknowns &state)
  {
    auto &[second, third, fourth] = one.gains;
    for (std::size_t i = 0; i < fourth.size(); ++i)
      {
        const double weight = 4 * one.whole[2][i] - one.whole[1][i];
        second[i]           = weight * (fourth[i] - second[i] - third[i]);
        fourth[i]           = weight * (one.last_rate[i] - one.first_rate[i] -
                              one.linear[i] * one.change[i] - fourth[i]);
      }

    const double *const start  = state[one.unknown].begin();
    const double *const result = next[one.unknown].begin();
    const double        change = mesh.distance(result, start);
    double              error  = norm_of(one, fourth);
    if (equations.context.has_time())
      {
        const double bend = norm_of(one, second);
        error += bend * bend / (change + bend + 1e-300);
      }
    return error / allowed_error(settings.tolerance,
                                 std::max(mesh.norm(start), mesh.norm(result)),
                                 change);
  }

  std::optional<double>
  HighOrderSteps::take_stages(const double time, const double dt)
  {
    const Unknowns &state = trajectory.now;
    next                  = state;
    for (Series &one : series)
      prepare_weights(one, dt);

    double lack = 0;
    for (unsigned int stage = 0; stage < 4; ++stage)
      {
        for (Series &one : series)
          {
            combine_stages(one, stage);
            if (one.is_spectral)
              scheme->from_modes(one.change.data(), cells.data());
            double *const values = next[one.unknown].begin();
            kernels::combine(1,
                             state[one.unknown].begin(),
                             1,
                             (one.is_spectral ? cells : one.change).data(),
                             cells.size(),
                             values);
            if (stage == 3 &&
                (one.unknown < equations.n_species ||
                 (range_of(values, mesh).lowest < 0 &&
                  range_of(state[one.unknown].begin(), mesh).lowest >= 0 &&
                  equations.keeps_sign(one.unknown, state, time) &&
                  equations.keeps_sign(one.unknown, next, time + dt))))
              lack = std::max(lack,
                              schemes.correct_fluxes(values) /
                                (mesh.norm(values) + 1e-300));
          }
        if (!find_rates(next, time + (stage < 2 ? dt / 2 : dt)))
          return {};
      }

    return lack;
  }

  StepMethod::Attempt
  HighOrderSteps::attempt(const Step &step)
  {
    const std::optional<double> lack = take_stages(step.time, step.length);
    if (!lack)
      return {};

    double error = 0;
    for (Series &one : series)
      {
        const double own = step.is_fixed ? 0 : error_of(one, trajectory.now);
        error            = std::isfinite(own) ? std::max(error, own) : HUGE_VAL;
      }
    if (error > 1)
      return {true, error};

    // The correction of the fluxes must be well within the tolerance, and no
    // cell may be filled past its bound by more than rounding.
    const bool is_admissible =
      *lack <= settings.tolerance / 10 && roughness(next) <= 1 &&
      equations.overfill(next, step.time + step.length) <=
        equations.overfill(trajectory.now, step.time) + 1e-15;
    return {is_admissible, error};
  }

  bool
  HighOrderSteps::begin_step(const double time,
                             const double time_left,
                             const bool   continues)
  {
    // It takes over only well below the roughness at which it stops, so that
    // the two schemes do not take turns.
    constexpr double roughness_to_resume = 0.5;
    const Unknowns  &state               = trajectory.now;
    n_failures                           = 0;
    amplifications                       = system.amplifications(state, time);
    const bool invades =
      largest_factor(amplifications) > Amplification::of_rounding_errors;
    stop_message =
      !invades ?
        "the solution is not smooth on this mesh, and high order switches to "
        "second order" :
      continues ?
        "a front starts to invade an empty state, and may be too fast by the "
        "errors that high order has left there; run again with second order" :
        "rounding errors would grow ahead of a front, and high order switches "
        "to second order";
    if (invades)
      return false;
    const unsigned int revision = system.context.revision;
    if (!continues && roughness(state) > (time == 0 ? 1 : roughness_to_resume))
      return false;
    if (std::exchange(equations.context.revision, revision) != revision ||
        !continues || !transport_rate)
      {
        next = state;
        if (!find_rates(next, time))
          return false;
        adopt_rates();
      }
    if (continues)
      return true;

    // The estimate of the error can be trusted only for a step that has grown
    // to its length. So the first is a small share of the time, and changes the
    // state little.
    constexpr double first_share  = 1e-3;
    constexpr double first_change = 0.1;
    proposed_step                 = first_share * (time + time_left);
    for (Series &one : series)
      if (const double size = mesh.norm(state[one.unknown].begin()); size > 0)
        proposed_step =
          std::min(proposed_step,
                   std::exp2(std::round(std::log2(
                     first_change * size / norm_of(one, one.first_rate)))));
    return true;
  }

  double
  HighOrderSteps::plan(const Step &wanted)
  {
    // The CFL limit of the classical Runge-Kutta method for these stencils.
    constexpr double stability_limit = 1.78;

    // With more failures, or with steps that are shorter beside the time, the
    // solution is about to become rough.
    constexpr unsigned int most_failures = 2;
    constexpr double       least_share   = 1e-10;

    if (wanted.is_fixed)
      return HUGE_VAL;
    if (n_failures > most_failures ||
        proposed_step <= least_share * wanted.time)
      return 0;
    return settings.cfl_number * stability_limit / transport_rate.value_or(0);
  }

  void
  HighOrderSteps::accept(const Step &step)
  {
    trajectory.advance(next, step.length);
    adopt_rates();
  }

  void
  HighOrderSteps::serialize(Archive &archive)
  {
    if (archive.is_loading())
      transport_rate.reset();
  }
} // namespace coalesce

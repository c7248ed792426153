#include "integrators/high_order.h"

#include "integrators/step_length.h"

namespace coalesce
{
  namespace
  {
    /// phi_k(z) = sum_j z^j/(j + k)! for k = 1, 2, 3 and z <= 0.
    std::array<double, 3>
    phi_functions(const double z)
    {
      if (z < -0.25)
        {
          const double inverse = 1 / z;
          const double first   = ((z < -40 ? 0 : std::exp(z)) - 1) * inverse;
          const double second  = (first - 1) * inverse;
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

  HighOrderSteps::HighOrderSteps(const Settings        &settings,
                                 const Discretization  &mesh,
                                 const LongStepSchemes &schemes)
    : settings(settings.time)
    , mesh(mesh)
    , schemes(schemes)
    , scheme(schemes.make_smooth_scheme())
    , equations(settings, mesh, *scheme)
    , cells(mesh.n_local_cells)
  {
    const std::vector<Species> species = all_species(settings);
    for (std::size_t k = 0; k < equations.rates.size(); ++k)
      if (!equations.rates[k].values.empty())
        {
          Series &one = series.emplace_back(
            Series{k,
                   (k < species.size() ? species[k].diffusion.coefficient :
                                         equations.rates[k].diffusivity) > 0});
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

  bool
  HighOrderSteps::improve_start(Unknowns &state)
  {
    if (state.size() == equations.context.n_species || roughness(state) > 1)
      return false;
    try
      {
        equations.initialize(state);
        return equations.evaluate(state, 0);
      }
    catch (const std::runtime_error &)
      {
        // A term may be undefined for values between the averages.
        return false;
      }
  }

  bool
  HighOrderSteps::find_rates(Unknowns &state, const double time)
  {
    if (!equations.evaluate(state, time))
      return false;
    for (Series &one : series)
      if (SmoothRates::Rate &rate = equations.rates[one.unknown];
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
        one.diffusivity = equations.rates[one.unknown].diffusivity;
        one.decay       = equations.rates[one.unknown].decay;
      }
    drift_rate = equations.drift_rate;
  }

  void
  HighOrderSteps::prepare_weights(Series &one, const double dt) const
  {
    const double *const eigenvalues = scheme->eigenvalues().data();
    const std::size_t   n_different = one.is_spectral ? one.linear.size() : 1;
    for (std::size_t i = 0; i < n_different; ++i)
      {
        one.linear[i] =
          -one.decay - (one.is_spectral ? one.diffusivity * eigenvalues[i] : 0);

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
    return mesh.norm(one.is_spectral ? cells.data() : modes.data());
  }

  /// With N at the result in the place of the fourth stage's, the method would
  /// be of third order. That misses how N varies with t alone, for which the
  /// error is that of Simpson's rule.
  double
  HighOrderSteps::excess_of(Series &one, const Unknowns &state)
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
  HighOrderSteps::attempt(const Unknowns &state,
                          const double    time,
                          const double    dt)
  {
    next = state;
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
            if (stage == 3 && one.unknown < equations.context.n_species)
              lack = std::max(lack,
                              schemes.correct_fluxes(values) /
                                (mesh.norm(values) + 1e-300));
          }
        if (!find_rates(next, time + (stage < 2 ? dt / 2 : dt)))
          return {};
      }

    double excess = 0;
    for (Series &one : series)
      {
        const double own = settings.time_step > 0 ? 0 : excess_of(one, state);
        excess = std::isfinite(own) ? std::max(excess, own) : HUGE_VAL;
      }
    if (excess > 1)
      return excess;
    if (!(lack <= settings.tolerance / 10) || roughness(next) > 1 ||
        equations.lowest_mobility(next, time + dt) <
          equations.lowest_mobility(state, time) - 1e-15)
      return {};
    return excess;
  }

  std::optional<double>
  HighOrderSteps::try_step(Unknowns    &state,
                           const bool   continues,
                           const double time,
                           const double time_left)
  {
    // Well below the limit, so that the two schemes do not take turns.
    if (!continues && roughness(state) > (time == 0 ? 1 : 0.5))
      return {};
    if (!continues || !drift_rate)
      {
        next = state;
        if (!find_rates(next, time))
          return {};
        adopt_rates();
      }
    if (!continues)
      {
        // The estimate of the error can be trusted only for a step that has
        // grown to its length.
        proposed_step = 1e-3 * (time + time_left);
        for (Series &one : series)
          if (const double size = mesh.norm(state[one.unknown].begin());
              size > 0)
            proposed_step =
              std::min(proposed_step,
                       std::exp2(std::round(std::log2(
                         0.1 * size / norm_of(one, one.first_rate)))));
      }

    // A term in t may do nothing for a while. The drift's limit is that of the
    // classical method for these stencils.
    const double longest =
      std::min(equations.context.has_time() ? 0.02 * (time + time_left) :
                                              HUGE_VAL,
               settings.cfl_number * 1.78 / drift_rate.value_or(0));
    for (unsigned int n_unfit = 0;
         n_unfit < 3 && proposed_step > 1e-10 * time + 1e-30 * time_left;)
      {
        const double dt =
          settings.time_step > 0 ?
            std::ldexp(fixed_step(settings, time_left),
                       -static_cast<int>(n_unfit)) :
            even_step(std::min(proposed_step, longest), time_left);
        std::optional<double> excess;
        try
          {
            excess = attempt(state, time, dt);
          }
        catch (const TermError &)
          {
            excess.reset();
          }

        const double factor = excess ? step_factor(*excess, 4) : 0.25;
        if (excess && *excess <= 1)
          {
            proposed_step =
              factor < 1 ?
                dt * factor :
                std::max(dt * factor, std::min(proposed_step, longest));
            state.swap(next);
            adopt_rates();
            return dt;
          }
        proposed_step = dt * factor;
        n_unfit += excess ? 0 : 1;
      }
    return {};
  }

  void
  HighOrderSteps::serialize(Archive &archive)
  {
    archive.number("proposed step", proposed_step);
    if (archive.is_loading())
      drift_rate.reset();
  }
} // namespace coalesce

#include "system/amplification.h"

#include <deque>

namespace coalesce
{
  namespace
  {
    /// Less growth in a whole run is no invasion.
    constexpr double least_growth = 100;

    /// A value above this share of the mean is not small.
    constexpr double small_share = 0.1;

    /// Values that are so much below the mean need 230 times of growth to
    /// arrive.
    constexpr double largest_amplification = 1e100;

    /// The Jacobian of the local terms in each cell, one entry at a time.
    class LocalJacobian
    {
    public:
      LocalJacobian(
        const System                                          &system,
        const std::function<CoefficientValues *(std::size_t)> &source,
        const Unknowns                                        &state,
        const double                                           time)
        : system(system)
        , source(source)
        , state(state)
        , time(time)
      {}

      bool
      couples(const std::size_t row, const std::size_t column) const
      {
        return system.equations()[row].time_scale > 0 &&
               source(row) != nullptr && source(row)->uses(column);
      }

      std::vector<double>
      entry(const std::size_t row, const std::size_t column) const
      {
        const Equation     &equation = system.equations()[row];
        std::vector<double> slopes(state[row].locally_owned_size());
        if (couples(row, column))
          source(row)->find_slope(column, state, time, slopes.data());
        for (double &slope : slopes)
          slope = (slope - (row == column ? equation.decay : 0)) /
                  equation.time_scale;
        return slopes;
      }

    private:
      const System                                          &system;
      const std::function<CoefficientValues *(std::size_t)> &source;
      const Unknowns                                        &state;
      const double                                           time;
    };

    /// The rate at which the unknown @p k grows in each cell: by itself, or
    /// together with another that is as small there, as the exposed and the
    /// infected of an epidemic do.
    std::vector<double>
    growth_rates(const LocalJacobian       &jacobian,
                 const std::size_t          k,
                 const Unknowns            &state,
                 const std::vector<double> &means)
    {
      const std::vector<double> own   = jacobian.entry(k, k);
      std::vector<double>       rates = own;
      for (std::size_t j = 0; j < state.size(); ++j)
        if (j != k && jacobian.couples(k, j) && jacobian.couples(j, k))
          {
            const std::vector<double> other = jacobian.entry(j, j);
            const std::vector<double> taken = jacobian.entry(k, j);
            const std::vector<double> given = jacobian.entry(j, k);
            for (std::size_t i = 0; i < rates.size(); ++i)
              if (taken[i] * given[i] > 0 &&
                  std::abs(state[j].local_element(i)) <= small_share * means[j])
                rates[i] =
                  std::max(rates[i],
                           (own[i] + other[i]) / 2 +
                             std::sqrt(std::pow((own[i] - other[i]) / 2, 2) +
                                       taken[i] * given[i]));
          }
      return rates;
    }
  } // namespace

  std::vector<Amplification>
  find_amplifications(
    const System                                          &system,
    const Discretization                                  &mesh,
    const std::function<CoefficientValues *(std::size_t)> &source,
    const Unknowns                                        &state,
    const double                                           time,
    const double                                           horizon)
  {
    const LocalJacobian        jacobian(system, source, state, time);
    std::vector<Amplification> result(state.size());
    std::vector<double>        means;
    for (std::size_t k = 0; k < state.size(); ++k)
      {
        bool feeds_back = false;
        for (std::size_t j = 0; j < state.size(); ++j)
          feeds_back =
            feeds_back || (jacobian.couples(k, j) && jacobian.couples(j, k));
        for (std::size_t j = means.size(); j < state.size() && feeds_back; ++j)
          means.push_back(mesh.norm(state[j].begin()) / mesh.volume);
        if (!feeds_back || means[k] == 0)
          continue;

        // A signal of both signs is small at its zeros, and not empty.
        const kernels::Extrema range = range_of(state[k].begin(), mesh);
        const double           small = small_share * means[k];
        if (range.lowest > small || range.highest < -small ||
            (range.lowest < -small && range.highest > small))
          continue;

        // Errors that are made now also grow if a term in t starts the growth
        // later.
        constexpr unsigned int    n_later_times = 4;
        const std::vector<double> present =
          growth_rates(jacobian, k, state, means);
        std::vector<double> factors = present;
        for (unsigned int n = 1; n <= n_later_times && std::isfinite(horizon) &&
                                 source(k)->uses_time();
             ++n)
          {
            const double later =
              time + (horizon - time) * (n - 0.3) / n_later_times;
            kernels::operate(
              kernels::Operation::maximum,
              factors.data(),
              growth_rates({system, source, state, later}, k, state, means)
                .data(),
              nullptr,
              factors.size(),
              factors.data());
          }

        double largest[2] = {1, 0};
        for (std::size_t i = 0; i < factors.size(); ++i)
          {
            const double rate  = std::exchange(factors[i], 1.);
            const double value = std::abs(state[k].local_element(i));
            if (!(rate * horizon > std::log(least_growth)) || value >= means[k])
              continue;
            factors[i] = std::min({means[k] / value,
                                   std::exp(rate * horizon),
                                   largest_amplification});
            largest[0] = std::max(largest[0], factors[i]);
            largest[1] = std::max(largest[1], value > 0 ? present[i] : 0);
          }
        MPI::max(largest, mesh.communicator.get(), largest);
        if (largest[0] * small_share > 1)
          result[k] = {std::move(factors), largest[0], largest[1]};
      }
    return result;
  }

  std::vector<Amplification>
  find_initial_amplifications(const System         &system,
                              const Discretization &mesh,
                              const Unknowns       &state,
                              const double          horizon)
  {
    CoefficientContext context = {mesh, system.names(), system.n_species()};
    std::deque<CoefficientValues> sources;
    for (const Equation &equation : system.equations())
      sources.emplace_back(equation.source, context);
    return find_amplifications(
      system,
      mesh,
      [&](const std::size_t k) { return &sources[k]; },
      state,
      0,
      horizon);
  }
} // namespace coalesce

#include "particles/stabilized_step.h"

#include "kernels/arrays.h"

#include <array>
#include <cmath>
#include <random>

namespace coalesce
{
  double
  spectral_radius(const Rates               &rates,
                  const std::vector<double> &state,
                  const double               distance)
  {
    const std::size_t   n = state.size();
    std::vector<double> at_state(n);
    std::vector<double> direction(n);
    std::vector<double> shifted(n);
    rates(state, at_state);

    // NOLINTNEXTLINE(cert-msc32-c,cert-msc51-cpp): runs must repeat.
    std::minstd_rand engine;
    for (double &entry : direction)
      entry = std::ldexp(engine(), -30) - 1;
    const auto size = [&] {
      return std::sqrt(
        kernels::compensated_sum(direction.data(), direction.data(), n) / n);
    };
    for (int k = 0; k < 12 && size() > 0; ++k)
      {
        kernels::combine(1,
                         state.data(),
                         distance / size(),
                         direction.data(),
                         n,
                         shifted.data());
        rates(shifted, direction);
        kernels::differences(direction.data(),
                             at_state.data(),
                             1 / distance,
                             nullptr,
                             n,
                             direction.data());
      }
    return 1.3 * size();
  }

  void
  stabilized_step(const Rates               &rates,
                  const std::vector<double> &state,
                  const double               dt,
                  const double               radius,
                  std::vector<double>       &result,
                  std::vector<double>       &error)
  {
    const std::size_t n = state.size();
    const auto        n_stages =
      static_cast<std::size_t>(2 + std::sqrt(1.54 * dt * radius));

    // Chebyshev's polynomials and their first two derivatives, just beyond 1
    // for the damping.
    const double w0                      = 1 + 2. / (13. * n_stages * n_stages);
    std::vector<std::array<double, 3>> T = {{1, 0, 0}, {w0, 1, 0}};
    for (std::size_t j = 2; j <= n_stages; ++j)
      T.push_back({2 * w0 * T[j - 1][0] - T[j - 2][0],
                   2 * (T[j - 1][0] + w0 * T[j - 1][1]) - T[j - 2][1],
                   4 * T[j - 1][1] + 2 * w0 * T[j - 1][2] - T[j - 2][2]});
    const double w1 = T.back()[1] / T.back()[2];
    const auto   b  = [&](const std::size_t j) {
      const std::array<double, 3> &own = T[std::max<std::size_t>(j, 2)];
      return own[2] / (own[1] * own[1]);
    };

    // The stages are kept less the state.
    std::vector<double> first(n);
    std::vector<double> present(n);
    std::vector<double> last(n);
    std::vector<double> before_last(n);
    result.resize(n);
    error.resize(n);
    rates(state, first);
    kernels::scale(dt * w1 * b(1), first.data(), n, last.data());
    for (std::size_t j = 2;; ++j)
      {
        kernels::combine(1, state.data(), 1, last.data(), n, result.data());
        rates(result, present);
        if (j > n_stages)
          break;
        const double gain   = 2 * b(j) / b(j - 1);
        const double fading = b(j) / b(j - 2);
        const double offset = 1 - b(j - 1) * T[j - 1][0];
        for (std::size_t i = 0; i < n; ++i)
          before_last[i] =
            gain * (w0 * last[i] + w1 * dt * (present[i] - offset * first[i])) -
            fading * before_last[i];
        last.swap(before_last);
      }
    for (std::size_t i = 0; i < n; ++i)
      error[i] = 0.4 * dt * (first[i] + present[i]) - 0.8 * last[i];
  }
} // namespace coalesce

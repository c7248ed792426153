#include "model/piece_fitter.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace coalesce
{
  namespace
  {
    constexpr double epsilon = std::numeric_limits<double>::epsilon();

    // The rest are relative to the largest value of the function.
    constexpr double fit_tolerance        = 2e-13;
    constexpr double negligible_curvature = 1e-13;
    constexpr double negligible_jump      = 1e-9;
    constexpr double worst_noise          = 1e-5;

    /// A value this far above all witnesses lies beside a pole.
    constexpr double pole_height = 1e8;

    // Chebyshev interpolation on [-1, 1], with the degree of a kernels::Piece.
    constexpr int n_nodes = kernels::Piece::degree + 1;
    using Coefficients    = std::array<double, n_nodes>;

    /// The c_n of sum c_n T_n, by the cosine transform. Subtracting one of the
    /// values first makes a constant come out exactly.
    Coefficients
    series_through(const Coefficients &values)
    {
      Coefficients series = {};
      for (int n = 0; n < n_nodes; ++n)
        for (int k = 0; k < n_nodes; ++k)
          series[n] += (values[k] - values[0]) *
                       std::cos(M_PI * n * (k + 0.5) / n_nodes) *
                       (n == 0 ? 1. : 2.) / n_nodes;
      series[0] += values[0];
      return series;
    }

    /// T_{n+1} = 2 t T_n - T_{n-1} gives each T_n in powers of t. Starting from
    /// T_{-1} = t lets it hold for n = 0 too.
    Coefficients
    weights_of(const Coefficients &series)
    {
      Coefficients weights  = {};
      Coefficients previous = {0, 1};
      Coefficients current  = {1};
      for (const double coefficient : series)
        {
          Coefficients next;
          for (int k = 0; k < n_nodes; ++k)
            {
              weights[k] += coefficient * current[k] / (k + 1);
              next[k] = (k > 0 ? 2 * current[k - 1] : 0) - previous[k];
            }
          previous = current;
          current  = next;
        }
      return weights;
    }

    /// The weights of a kernels::Piece for the polynomial with these @p values
    /// at the zeros of T_n: the coefficient of t^k, divided by k + 1. If all
    /// its terms beyond the linear one are @p negligible, it becomes a straight
    /// line.
    Coefficients
    interpolate(const Coefficients &values, const double negligible)
    {
      Coefficients series = series_through(values);
      if (std::all_of(series.begin() + 2, series.end(), [=](const double c) {
            return std::abs(c) <= negligible;
          }))
        std::fill(series.begin() + 2, series.end(), 0.);
      return weights_of(series);
    }
  } // namespace

  PieceFitter::PieceFitter(const VectorFunction &function,
                           const std::size_t     n_components,
                           const double          bound,
                           std::string           parameter)
    : function(function)
    , n_components(n_components)
    , bound(bound)
    , parameter(std::move(parameter))
  {
    std::vector<double> places;
    for (int k = 1; k <= 2048; ++k)
      for (const double u :
           {bound * (k / 2048.), bound * std::pow(2., -k / 64.)})
        places.insert(places.end(), {-u, u});
    std::sort(places.begin(), places.end());

    for (const double u : places)
      witnesses.push_back(sample_at(u));
    for (const Sample &witness : witnesses)
      for (const double value : witness.values)
        largest_value = std::max(largest_value, std::abs(value));
  }

  std::optional<PieceFitter::Fit>
  PieceFitter::try_fit(const double lower, const double upper)
  {
    const double center = (lower + upper) / 2;
    const double radius = (upper - lower) / 2;

    std::vector<Coefficients> at_nodes(n_components);
    for (int k = 0; k < n_nodes; ++k)
      {
        const double node   = std::cos(M_PI * (k + 0.5) / n_nodes);
        const Sample sample = sample_at(center + radius * node);
        for (std::size_t c = 0; c < n_components; ++c)
          at_nodes[c][k] = sample.values[c];
      }

    Fit    fit;
    double rise = 0;
    for (const Coefficients &values : at_nodes)
      {
        fit.push_back(
          {lower,
           upper,
           center,
           1 / radius,
           interpolate(values, negligible_curvature * largest_value)});
        rise = std::max(rise, std::abs(values.front() - values.back()));
      }

    // Rounding u changes the function by its slope times epsilon |u|, and no
    // fit can be asked to do better.
    const double tolerance = fit_tolerance * largest_value +
                             2 * epsilon * std::abs(center) * rise / radius;
    if (matches_throughout(fit, tolerance))
      return fit;

    // A formula that cancels, such as coth(u) - 1/u, has larger errors of its
    // own.
    const double noise = 20 * rounding_noise(lower, upper);
    if (noise < tolerance || noise > worst_noise * largest_value ||
        !matches_throughout(fit, noise))
      return {};
    largest_noise = std::max(largest_noise, noise);
    return fit;
  }

  PieceFitter::Fit
  PieceFitter::constant_fit(const double lower,
                            const double upper,
                            const double u) const
  {
    Fit fit;
    for (const double value : sample_at(u).values)
      fit.push_back({lower, upper, lower, 0, {value}});
    return fit;
  }

  bool
  PieceFitter::is_continued_by(const Fit &fit, const double u) const
  {
    return matches(fit,
                   sample_at(u),
                   negligible_jump * largest_value + largest_noise);
  }

  void
  PieceFitter::refuse_as_rough(const double u) const
  {
    throw InputError(parameter,
                     "too rough to tabulate near u = " + rounded(u) + " (" +
                       range_text() +
                       "); smooth it, or rewrite a formula that cancels");
  }

  PieceFitter::Sample
  PieceFitter::sample_at(const double u) const
  {
    Sample sample = {u, std::vector<double>(n_components)};
    function(u, sample.values);
    for (const double value : sample.values)
      if (!std::isfinite(value) ||
          (largest_value > 0 && std::abs(value) > pole_height * largest_value))
        throw InputError(parameter,
                         "not finite at u = " + rounded(u) + ", and " +
                           range_text() + "; define it on that whole range" +
                           (u == 0 ? ", and type sign(u) for u/abs(u)" : ""));
    return sample;
  }

  bool
  PieceFitter::matches(const Fit    &fit,
                       const Sample &sample,
                       const double  tolerance)
  {
    for (std::size_t c = 0; c < fit.size(); ++c)
      if (!(std::abs(fit[c].mean(sample.u, sample.u) - sample.values[c]) <=
            tolerance))
        return false;
    return true;
  }

  bool
  PieceFitter::matches_throughout(const Fit &fit, const double tolerance) const
  {
    const double lower  = fit[0].lower;
    const double upper  = fit[0].upper;
    const double center = (lower + upper) / 2;
    const double radius = (upper - lower) / 2;

    // The error of the interpolant peaks at the extrema of T_n. A jump may sit
    // right on an end, so the ends are tested from just inside.
    const auto gap_at = [&](const double end) {
      return std::max(epsilon * std::abs(end), 1e-40 * bound);
    };
    for (int k = 0; k <= n_nodes; ++k)
      {
        const double u =
          k == 0       ? upper - gap_at(upper) :
          k == n_nodes ? lower + gap_at(lower) :
                         center + radius * std::cos(M_PI * k / n_nodes);
        if (!matches(fit, sample_at(u), tolerance))
          return false;
      }

    auto witness = std::partition_point(witnesses.begin(),
                                        witnesses.end(),
                                        [=](const Sample &sample) {
                                          return sample.u <= lower;
                                        });
    for (; witness != witnesses.end() && witness->u < upper; ++witness)
      if (!matches(fit, *witness, tolerance))
        return false;
    return true;
  }

  /// The size of the rounding errors in the function. Over seven close samples
  /// it hardly bends, so their sixth difference is noise alone, amplified by
  /// the root of the sum of the squared weights, 30. A kink or a jump can spoil
  /// one of six such groups, so the largest does not count.
  double
  PieceFitter::rounding_noise(const double lower, const double upper) const
  {
    constexpr std::array<double, 7> weights = {1, -6, 15, -20, 15, -6, 1};

    // Prime numbers keep the samples off round values, where rounding is exact.
    const double          step                 = (upper - lower) / 997;
    constexpr std::size_t steps_between_groups = 197;

    std::array<double, 6> noises = {};
    for (std::size_t group = 0; group < noises.size(); ++group)
      {
        std::vector<double> differences(n_components);
        for (std::size_t k = 0; k < weights.size(); ++k)
          {
            const Sample sample =
              sample_at(lower + (1 + steps_between_groups * group + k) * step);
            for (std::size_t c = 0; c < n_components; ++c)
              differences[c] += weights[k] * sample.values[c];
          }
        for (const double difference : differences)
          noises[group] = std::max(noises[group], std::abs(difference) / 30);
      }
    std::sort(noises.begin(), noises.end());
    return noises[noises.size() - 2];
  }

  std::string
  PieceFitter::range_text() const
  {
    return "the field may reach +-" + rounded(bound);
  }
} // namespace coalesce

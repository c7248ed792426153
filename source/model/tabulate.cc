#include <coalesce/base/exceptions.h>
#include <coalesce/model/velocity_law.h>

#include "base/text.h"
#include "model/function_table.h"

#include <cmath>
#include <limits>

namespace coalesce
{
  namespace
  {
    using kernels::Piece;
    constexpr int    n_nodes = Piece::degree + 1;
    constexpr double epsilon = std::numeric_limits<double>::epsilon();
    using Coefficients       = std::array<double, n_nodes>;

    /// The weights of the polynomial through @p values at the Chebyshev nodes.
    /// One whose curvature is below @p slight becomes a straight line.
    Coefficients
    interpolate(const Coefficients &values, const double slight)
    {
      Coefficients series = {};
      for (int n = 0; n < n_nodes; ++n)
        for (int k = 0; k < n_nodes; ++k)
          series[n] += (values[k] - values[0]) *
                       std::cos(M_PI * n * (k + 0.5) / n_nodes) *
                       (n == 0 ? 1. : 2.) / n_nodes;
      series[0] += values[0];
      if (std::all_of(series.begin() + 2, series.end(), [=](const double c) {
            return std::abs(c) <= slight;
          }))
        std::fill(series.begin() + 2, series.end(), 0.);

      // T_{n+1} = 2 t T_n - T_{n-1}, in powers of t, with T_{-1} = t.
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

    /// Covers the range from zero outwards with the longest pieces that pass
    /// a check, which closes in on kinks and jumps by itself.
    class Fitter
    {
    public:
      Fitter(const VectorFunction &function,
             const std::size_t     n_components,
             const double          bound,
             const std::string    &parameter)
        : function(function)
        , n_components(n_components)
        , bound(bound)
        , parameter(parameter)
      {
        // Every fit must also match these, or a long piece could pass over a
        // narrow feature.
        std::vector<double> places;
        for (int k = 1; k <= 2048; ++k)
          for (const double u :
               {bound * (k / 2048.), bound * std::pow(2., -k / 64.)})
            places.insert(places.end(), {-u, u});
        std::sort(places.begin(), places.end());
        for (const double u : places)
          samples.push_back({u, evaluate(u)});
        for (const Sample &sample : samples)
          for (const double value : sample.values)
            scale = std::max(scale, std::abs(value));
      }

      std::vector<FunctionTable>
      tables()
      {
        std::vector<Fit> fits = cover(-1);
        std::reverse(fits.begin(), fits.end());
        const std::vector<Fit> right = cover(1);

        // sign(0) is neither of its limits.
        const Sample origin = {0, evaluate(0)};
        if (!matches(fits.back(), origin, 1e-9 * scale + largest_noise) ||
            !matches(right.front(), origin, 1e-9 * scale + largest_noise))
          fits.push_back(constant(-1e-200, 1e-200, origin.values));
        fits.insert(fits.end(), right.begin(), right.end());

        std::vector<FunctionTable> result;
        for (std::size_t c = 0; c < n_components; ++c)
          {
            std::vector<Piece> pieces;
            for (const Fit &fit : fits)
              {
                if (!pieces.empty() && fit[c].lower < 0)
                  pieces.back().upper = fit[c].lower;
                pieces.push_back(fit[c]);
                if (pieces.size() > 1)
                  pieces.back().lower = pieces[pieces.size() - 2].upper;
              }
            result.emplace_back(pieces, scale, largest_noise);
          }
        return result;
      }

    private:
      struct Sample
      {
        double              u;
        std::vector<double> values;
      };

      /// One piece for each component; empty if the check failed.
      using Fit = std::vector<Piece>;

      std::string
      range_text() const
      {
        return "the field may reach +-" + rounded(bound);
      }

      std::vector<double>
      evaluate(const double u) const
      {
        std::vector<double> values(n_components);
        function(u, values);
        for (const double value : values)
          if (!std::isfinite(value) ||
              (!samples.empty() && scale > 0 && std::abs(value) > 1e8 * scale))
            throw InputError(
              parameter,
              "not finite at u = " + rounded(u) + ", and " + range_text() +
                "; define it on that whole range" +
                (u == 0 ? ", and type sign(u) for u/abs(u)" : ""));
        return values;
      }

      static bool
      matches(const Fit &fit, const Sample &sample, const double tolerance)
      {
        for (std::size_t c = 0; c < fit.size(); ++c)
          if (!(std::abs(fit[c].mean(sample.u, sample.u) - sample.values[c]) <=
                tolerance))
            return false;
        return true;
      }

      static Fit
      constant(const double               lower,
               const double               upper,
               const std::vector<double> &values)
      {
        Fit fit;
        for (const double value : values)
          fit.push_back({lower, upper, lower, 0, {value}});
        return fit;
      }

      Fit
      try_fit(const double lower, const double upper)
      {
        const double              center = (lower + upper) / 2;
        const double              radius = (upper - lower) / 2;
        std::vector<Coefficients> at_nodes(n_components);
        for (int k = 0; k < n_nodes; ++k)
          {
            const std::vector<double> values =
              evaluate(center + radius * std::cos(M_PI * (k + 0.5) / n_nodes));
            for (std::size_t c = 0; c < n_components; ++c)
              at_nodes[c][k] = values[c];
          }
        Fit    fit;
        double rise = 0;
        for (const Coefficients &values : at_nodes)
          {
            fit.push_back({lower,
                           upper,
                           center,
                           1 / radius,
                           interpolate(values, 1e-13 * scale)});
            rise = std::max(rise, std::abs(values.front() - values.back()));
          }

        // A steep function is known no better than its argument.
        const double exact =
          2e-13 * scale + 2 * epsilon * std::abs(center) * rise / radius;
        if (agrees(fit, exact))
          return fit;

        // Nor is a formula that cancels known better than its rounding errors.
        const double noise = 20 * rounding_noise(lower, upper);
        if (noise < exact || noise > 1e-5 * scale || !agrees(fit, noise))
          return {};
        largest_noise = std::max(largest_noise, noise);
        return fit;
      }

      /// The size of the rounding errors in the function, from sixth
      /// differences of samples too close for it to bend. A kink or a jump can
      /// spoil one group of samples, so the largest does not count.
      double
      rounding_noise(const double lower, const double upper) const
      {
        constexpr std::array<double, 7> weights = {1, -6, 15, -20, 15, -6, 1};
        const double                    step    = (upper - lower) / 997;
        std::array<double, 6>           noises  = {};
        for (std::size_t group = 0; group < noises.size(); ++group)
          {
            std::vector<double> differences(n_components);
            for (std::size_t k = 0; k < weights.size(); ++k)
              {
                const std::vector<double> values =
                  evaluate(lower + (1 + 197 * group + k) * step);
                for (std::size_t c = 0; c < n_components; ++c)
                  differences[c] += weights[k] * values[c];
              }
            for (const double difference : differences)
              noises[group] =
                std::max(noises[group], std::abs(difference) / 30);
          }
        std::sort(noises.begin(), noises.end());
        return noises[noises.size() - 2];
      }

      bool
      agrees(const Fit &fit, const double tolerance) const
      {
        const double lower  = fit[0].lower;
        const double upper  = fit[0].upper;
        const double center = (lower + upper) / 2;
        const double radius = (upper - lower) / 2;

        // The error peaks between the nodes and at the ends, which are left
        // out themselves because a jump may sit there.
        const double gap =
          std::max(epsilon * std::min(std::abs(lower), std::abs(upper)),
                   1e-40 * bound);
        for (int k = 0; k <= n_nodes; ++k)
          {
            const double u =
              k == 0       ? upper - std::max(gap, epsilon * std::abs(upper)) :
              k == n_nodes ? lower + std::max(gap, epsilon * std::abs(lower)) :
                             center + radius * std::cos(M_PI * k / n_nodes);
            if (!matches(fit, {u, evaluate(u)}, tolerance))
              return false;
          }
        auto sample =
          std::partition_point(samples.begin(),
                               samples.end(),
                               [=](const Sample &s) { return s.u <= lower; });
        for (; sample != samples.end() && sample->u < upper; ++sample)
          if (!matches(fit, *sample, tolerance))
            return false;
        return true;
      }

      /// The pieces from zero to direction * bound.
      std::vector<Fit>
      cover(const int direction)
      {
        std::vector<Fit> fits;
        for (double start = 0, trial = bound; start < bound;)
          {
            if (fits.size() > 5000)
              throw InputError(
                parameter,
                "too rough to tabulate near u = " + rounded(direction * start) +
                  " (" + range_text() +
                  "); smooth it, or rewrite a formula that cancels");

            const auto ends = [&](const double stop) {
              return direction > 0 ? std::pair(start, stop) :
                                     std::pair(-stop, -start);
            };
            const double shortest =
              std::max(8 * epsilon * start, 1e-30 * bound);
            double good = std::min(start + shortest, bound);
            double bad  = std::numeric_limits<double>::infinity();
            Fit    best = constant(ends(good).first,
                                ends(good).second,
                                evaluate(direction * good));
            while (good < bound &&
                   bad - good > std::max((good - start) / 16, shortest))
              {
                const double stop =
                  std::isinf(bad) ?
                    std::min(std::max(start + trial, good + (good - start)),
                             bound) :
                    (good + bad) / 2;
                Fit fit = try_fit(ends(stop).first, ends(stop).second);
                (fit.empty() ? bad : good) = stop;
                if (!fit.empty())
                  best = std::move(fit);
              }
            fits.push_back(std::move(best));
            trial = good - start;
            start = good;
          }
        return fits;
      }

      const VectorFunction &function;
      std::size_t           n_components;
      double                bound;
      const std::string    &parameter;
      std::vector<Sample>   samples;
      double                scale = 0;

      /// The largest error that a piece was allowed for rounding.
      double largest_noise = 0;
    };
  } // namespace

  std::vector<FunctionTable>
  tabulate(const VectorFunction &function,
           const std::size_t     n_components,
           const double          bound,
           const std::string    &parameter)
  {
    if (!(bound < 1e150))
      throw InputError("Potential",
                       "the field is too strong for double precision; rescale "
                       "the mass or the potential");
    // Without any field the table still needs a range.
    return Fitter(function, n_components, std::max(bound, 1e-100), parameter)
      .tables();
  }

  FunctionTable
  tabulate(const VelocityLaw &law, const double bound)
  {
    return tabulate(
             [&](const double u, std::vector<double> &values) {
               values[0] = law.value(u);
             },
             1,
             bound,
             "Velocity law")
      .front();
  }
} // namespace coalesce

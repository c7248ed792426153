#include "particles/sampled_kernel.h"

#include "model/kernel_profile.h"

namespace coalesce
{
  namespace
  {
    constexpr std::size_t least_intervals = 1 << 12;
    constexpr std::size_t most_intervals  = 1 << 18;

    /// The difference quotients of W on one side of the origin.
    struct Slopes
    {
      double              start;
      double              spacing;
      std::vector<double> values;

      /// A bound on the error of taking and interpolating them, and the part of
      /// it that rounding explains.
      double error = 0;
      double noise = 0;

      /// At the origin the quotient is replaced by its one-sided limit.
      Slopes(const KernelProfile &w,
             const double         sign,
             const double         start,
             const double         spacing,
             const std::size_t    n)
        : start(start)
        , spacing(spacing)
        , values(n + 1)
      {
        double behind =
          w({sign * (start == 0 ? spacing / 2 : start - spacing / 2)});
        for (std::size_t k = start == 0 ? 1 : 0; k <= n; ++k)
          {
            const double ahead = w({sign * (start + (k + 0.5) * spacing)});
            values[k]          = sign * (ahead - behind) / spacing;
            noise              = std::max(noise,
                             1e-15 *
                               (std::abs(ahead) +
                                std::abs(values[k]) * (start + k * spacing)) /
                               spacing);
            behind             = ahead;
          }
        if (start == 0)
          values[0] = 3 * (values[1] - values[2]) + values[3];
        for (std::size_t k = 1; k < n; ++k)
          error = std::max(
            error, std::abs(values[k - 1] - 2 * values[k] + values[k + 1]) / 4);
      }

      bool
      is_within(const double allowed) const
      {
        return error <= allowed + noise;
      }

      /// Where W' is smooth, half the spacing gains a factor of four.
      bool
      gains_on(const Slopes &coarser) const
      {
        return error < coarser.error / 2.5;
      }
    };

    /// The spacing in the zone at the origin.
    double
    innermost_spacing(const KernelProfile &w,
                      const double         first_choice,
                      const double         for_rough,
                      const double         allowed)
    {
      double spacing = first_choice;
      for (const double sign : {-1, 1})
        for (Slopes slopes(w, sign, 0, spacing, least_intervals);
             !slopes.is_within(allowed);)
          {
            Slopes finer(w, sign, 0, spacing / 2, least_intervals);
            if (!finer.gains_on(slopes) && !finer.is_within(allowed))
              return slopes.is_within(4 * allowed) ?
                       spacing :
                       std::max(spacing, for_rough);
            spacing /= 2;
            slopes = std::move(finer);
          }
      return spacing;
    }

    /// The zone from @p start to twice that, as fine as is needed and helps.
    Slopes
    outer_zone(const KernelProfile &w,
               const double         sign,
               const double         start,
               const double         allowed)
    {
      Slopes slopes(w, sign, start, start / least_intervals, least_intervals);
      for (std::size_t n = 2 * least_intervals;
           n <= most_intervals && !slopes.is_within(allowed);
           n *= 2)
        {
          Slopes finer(w, sign, start, start / n, n);
          if (!finer.gains_on(slopes))
            break;
          slopes = std::move(finer);
        }
      return slopes;
    }
  } // namespace



  SampledKernel::SampledKernel(const Potential      &potential,
                               const ParticleScales &scales)
  {
    const double length = scales.domain.length();
    const double spacing =
      std::min(length / least_intervals,
               scales.difference_step(
                 [&](const double x) { return potential.value({x}); }, 0));
    const KernelProfile w(
      [&](const Position &offset) { return potential.value(offset); },
      1,
      spacing,
      length);

    // A relative error in W' moves a particle by that fraction of its way.
    double typical_slope = 0;
    for (double x = scales.travel(); x >= std::min(spacing, scales.travel());
         x /= 1.1)
      typical_slope = std::max({typical_slope,
                                std::abs(w({x}) - w({x / 2})) / (x / 2),
                                std::abs(w({-x}) - w({-x / 2})) / (x / 2)});
    const double allowed =
      typical_slope *
      std::clamp(scales.displacement / (4 * scales.travel()), 1e-11, 1e-4);

    // A singular W' would make the particles needlessly stiff at a fine
    // spacing.
    const double innermost =
      innermost_spacing(w,
                        spacing,
                        (1 + 4. / least_intervals) * scales.travel() /
                          least_intervals,
                        allowed);

    std::array<std::vector<Slopes>, 2> sides;
    for (const int side : {0, 1})
      {
        sides[side].emplace_back(
          w, 2 * side - 1, 0, innermost, least_intervals);
        for (double start = innermost * least_intervals; start < length;
             start *= 2)
          sides[side].push_back(outer_zone(w, 2 * side - 1, start, allowed));
      }

    // A jump within the error is the rounding of none, and has no sign.
    const Slopes &left  = sides[0][0];
    const Slopes &right = sides[1][0];
    const double  drop  = left.values[0] - right.values[0];
    jump =
      std::abs(drop) > std::min(std::max(left.error, right.error), allowed) +
                         4 * right.noise ?
        drop :
        0;

    const double at_origin = std::isfinite(w.unchecked({0.})) ?
                               w({0.}) :
                               (w({-innermost / 4}) + w({innermost / 4})) / 2;
    for (const int side : {0, 1})
      for (Slopes &zone : sides[side])
        {
          if (!zone.is_within(std::max(4 * allowed, 1e-6 * typical_slope)))
            rough_zones.push_back({zone.start, zone.spacing});

          const double        sign = 2 * side - 1;
          std::vector<double> values(zone.values.size());
          double              bend = 0;
          for (std::size_t k = 0; k < values.size(); ++k)
            {
              const double distance = zone.start + k * zone.spacing;
              values[k] = (distance == 0 ? at_origin : w({sign * distance})) +
                          jump * distance / 2;
              if (distance <= length + zone.spacing)
                steepest =
                  std::max(steepest,
                           std::abs(zone.values[k]) + std::abs(drop - jump));
              zone.values[k] += sign * drop / 2;
              bend =
                std::max(bend,
                         k > 0 ? std::abs(zone.values[k] - zone.values[k - 1]) :
                                 0);
            }
          remainder.sides[side].push_back(
            {zone.start,
             zone.spacing,
             std::move(values),
             allowed * scales.travel() / 100 +
               (bend + 4 * zone.noise) * zone.spacing});
          remainder_slope.sides[side].push_back({zone.start,
                                                 zone.spacing,
                                                 std::move(zone.values),
                                                 2 * (allowed + zone.noise)});
        }
  }



  std::optional<double>
  SampledKernel::smoothing_within(const double extent) const
  {
    std::optional<double> distance;
    for (const RoughZone &zone : rough_zones)
      if (zone.start <= extent)
        distance = std::max(distance.value_or(0), zone.spacing);
    return distance;
  }
} // namespace coalesce

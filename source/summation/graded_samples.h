#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace coalesce
{
  /// A function of an offset from samples, linear in between. Each side of the
  /// origin has a zone up to some distance, and then one for each doubling of
  /// it. Samples are equally spaced within a zone.
  struct GradedSamples
  {
    struct Zone
    {
      /// Distances from the origin.
      double start;
      double spacing;

      std::vector<double> values;

      /// The error of the values, which an approximation of them may have too.
      double tolerance;

      double per_spacing = 1 / spacing;
    };

    /// For negative offsets, and for the others.
    std::array<std::vector<Zone>, 2> sides;

    double
    operator()(const double offset) const
    {
      const std::vector<Zone> &zones    = sides[offset < 0 ? 0 : 1];
      const double             distance = std::abs(offset);
      std::size_t              index    = 0;
      if (zones.size() > 1 && distance >= zones[1].start)
        index = std::min<std::size_t>(std::ilogb(distance / zones[1].start) + 1,
                                      zones.size() - 1);
      const Zone &zone = zones[index];

      const double place = (distance - zone.start) * zone.per_spacing;
      const auto   k =
        std::min(static_cast<std::ptrdiff_t>(place),
                 static_cast<std::ptrdiff_t>(zone.values.size()) - 2);
      return zone.values[k] +
             (place - k) * (zone.values[k + 1] - zone.values[k]);
    }

    /// Whether @p approximation is within the tolerance at all samples between
    /// two offsets.
    template <typename Function>
    bool
    agrees_with(const Function &approximation,
                const double    lower,
                const double    upper) const
    {
      for (const double sign : {-1, 1})
        for (const Zone &zone : sides[sign < 0 ? 0 : 1])
          {
            const double first =
              std::ceil((std::min(sign * lower, sign * upper) - zone.start) /
                        zone.spacing);
            const double last =
              (std::max(sign * lower, sign * upper) - zone.start) /
              zone.spacing;
            for (std::size_t k =
                   std::clamp<double>(first, 0, zone.values.size());
                 k < zone.values.size() && k <= last;
                 ++k)
              if (!(std::abs(
                      approximation(sign * (zone.start + k * zone.spacing)) -
                      zone.values[k]) <= zone.tolerance))
                return false;
          }
      return true;
    }
  };
} // namespace coalesce

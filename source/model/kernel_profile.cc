#include "model/kernel_profile.h"

#include <coalesce/base/exceptions.h>

#include "base/axis.h"
#include "model/cell_averages.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace coalesce
{
  namespace
  {
    constexpr double infinity = std::numeric_limits<double>::infinity();

    struct Sample
    {
      double distance;
      double value;
    };

    /// Samples at growing distances, for as long as they are finite.
    std::vector<Sample>
    sample_ray(const KernelFunction &function,
               const Position       &direction,
               const double          smallest,
               const double          largest)
    {
      std::vector<Sample> samples;
      for (double r = smallest; r < 1e15 * largest;
           r *= r < 64 * largest ? 1.005 : 1.1)
        {
          const double value = function(scaled(direction, r));
          if (!std::isfinite(value))
            break;
          samples.push_back({r, value});
        }
      return samples;
    }

    /// The distance from which on the samples are within @p tolerance of the
    /// last; infinite if they are so only at the very end.
    double
    distance_to_limit(const std::vector<Sample> &samples,
                      const double               tolerance)
    {
      if (samples.empty())
        return infinity;
      const Sample &last        = samples.back();
      auto          first_close = samples.end() - 1;
      while (first_close != samples.begin() &&
             std::abs((first_close - 1)->value - last.value) <=
               tolerance + 1e-15 * std::abs(last.value))
        --first_close;
      return 1.5 * first_close->distance < last.distance ?
               first_close->distance :
               infinity;
    }
  } // namespace



  KernelProfile::KernelProfile(KernelFunction     kernel,
                               const unsigned int dimension,
                               const double       smallest,
                               const double       largest)
    : function(std::move(kernel))
  {
    // The first ray points to the right, and the second to the left.
    std::vector<std::vector<Sample>> rays;
    for (int k = 0; k < (dimension == 1 ? 1 : 8); ++k)
      for (const double sign : {1, -1})
        rays.push_back(sample_ray(function,
                                  {k == 4 ? 0 : sign * std::cos(k * M_PI / 8),
                                   sign * std::sin(k * M_PI / 8),
                                   dimension},
                                  smallest,
                                  largest));

    if (dimension == 3)
      for (const Position &direction : {Position{0, 0, 3, 1},
                                        {0.6, 0, 3, 0.8},
                                        {0, 0.6, 3, -0.8},
                                        {-0.48, 0.64, 3, 0.6}})
        for (const double sign : {1, -1})
          rays.push_back(
            sample_ray(function, scaled(direction, sign), smallest, largest));

    double overall = 0;
    for (const std::vector<Sample> &ray : rays)
      for (const auto &[distance, value] : ray)
        {
          overall = std::max(overall, std::abs(value - ray.back().value));
          lowest  = distance <= largest ? std::min(lowest, value) : lowest;
          highest = distance <= largest ? std::max(highest, value) : highest;
        }

    for (const std::vector<Sample> &ray : rays)
      settles =
        settles && distance_to_limit(ray, 1e-4 * overall) < infinity &&
        (dimension == 1 ||
         std::abs(ray.back().value - rays[0].back().value) <= 1e-4 * overall);
    if (!settles)
      {
        reach = infinity;
        return;
      }

    limits = {rays[dimension == 1 ? 1 : 0].back().value, rays[0].back().value};
    // The range of an ellipse is longest between two rays.
    for (const std::vector<Sample> &ray : rays)
      reach = std::max(reach,
                       (dimension == 1 ? 1 : 1.2) *
                         distance_to_limit(ray, 1e-14 * variation()));
  }



  double
  KernelProfile::unchecked(const Position &offset) const
  {
    const double value = function(offset);
    return !std::isfinite(value) && offset.norm() >= reach ? limit(offset) :
                                                             value;
  }



  double
  KernelProfile::operator()(const Position &offset) const
  {
    const double value = unchecked(offset);
    if (!std::isfinite(value))
      throw InputError("Potential",
                       "W is not finite at " + place_text(offset) +
                         "; it must be finite away from 0, for offsets of both "
                         "signs (use r for |x|)");
    return value;
  }



  bool
  KernelProfile::is_drowned() const
  {
    return variation() > 0 && variation() < 1e-10 * std::abs(highest);
  }
} // namespace coalesce

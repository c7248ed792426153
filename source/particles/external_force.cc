#include "particles/external_force.h"

#include <optional>
#include <vector>

namespace coalesce
{
  namespace
  {
    const char *const     parameter = "External potential/Function expression";
    constexpr std::size_t domain_samples = 1 << 16;
    constexpr std::size_t window_samples = 1 << 13;

    constexpr std::size_t cache_size = 1 << 18;

    double
    power_of_two_below(const double x)
    {
      return std::ldexp(1., std::ilogb(x));
    }

    /// The entry that is furthest above, or below, both entries @p reach away,
    /// if that is more than @p excess.
    std::optional<std::size_t>
    find_peak(const std::vector<double> &values,
              const std::size_t          reach,
              double                     excess)
    {
      std::optional<std::size_t> peak;
      for (std::size_t k = reach; k + reach < values.size(); ++k)
        if (const auto [low, high] =
              std::minmax(values[k - reach], values[k + reach]);
            std::max(values[k] - high, low - values[k]) > excess)
          {
            excess = std::max(values[k] - high, low - values[k]);
            peak   = k;
          }
      return peak;
    }
  } // namespace



  ExternalForce::ExternalForce(const Expression     &formula,
                               const ParticleScales &scales)
    : expression(formula, "External potential")
    , scales(scales)
    , least_spacing(power_of_two_below(
        3 * scales.difference_step([&](const double x) { return potential(x); },
                                   scales.lower)))
    , most_spacing(power_of_two_below(scales.domain.length() / domain_samples))
    , cache(cache_size)
  {
    // The whole domain, and then ever more closely where the mass starts.
    const Axis &domain  = scales.domain;
    const bool  is_long = most_spacing > 64 * least_spacing;
    survey(domain.center((domain.cells - 1) / 2.),
           domain.length() / 2,
           (is_long ? 32 : 1) * domain_samples);
    for (const double end : {scales.lower, scales.upper})
      for (double radius = domain.length() / 32;
           radius > window_samples * spacing_at(end) / 2;
           radius /= 4)
        survey(end, radius, window_samples);
  }



  double
  ExternalForce::spacing_at(const double x) const
  {
    const double wanted =
      std::max(2e-7 * std::abs(x - scales.lower), 1e-14 * std::abs(x));
    return std::min(wanted > least_spacing ? power_of_two_below(wanted) :
                                             least_spacing,
                    most_spacing);
  }



  double
  ExternalForce::at_node(const long index, const double spacing)
  {
    Node &node = cache[static_cast<std::size_t>(index) % cache_size];
    if (const double x = index * spacing; node.x != x)
      node = {x, potential(x)};
    return node.value;
  }



  double
  ExternalForce::operator()(const double x)
  {
    // The nodes stay off the walls, where U may be singular.
    const double h      = spacing_at(x);
    const double place  = x / h;
    const auto   middle = static_cast<long>(std::floor(
      std::clamp(x, scales.domain.lower + 2 * h, scales.domain.upper - 2 * h) /
        h +
      0.5));
    const double here   = at_node(middle, h);
    const double behind = here - at_node(middle - 1, h);
    const double ahead  = at_node(middle + 1, h) - here;
    return ((ahead + behind) / 2 + (place - middle) * (ahead - behind)) / h;
  }



  void
  ExternalForce::survey(const double      center,
                        const double      radius,
                        const std::size_t n_samples)
  {
    const Axis lattice =
      Axis::whole(std::max(center - radius, scales.domain.lower),
                  std::min(center + radius, scales.domain.upper),
                  n_samples);
    std::vector<double> force(n_samples - 1);
    double              largest = 0;
    double              height  = 0;
    double              behind  = potential(lattice.center(0));
    for (std::size_t k = 0; k < force.size(); ++k)
      {
        const double ahead = potential(lattice.center(k + 1));
        force[k]           = (ahead - behind) / lattice.spacing();
        if (!std::isfinite(force[k]))
          throw InputError(parameter,
                           "U is not finite near x = " +
                             lattice.text_of(lattice.face(k + 1)) +
                             "; define it on the whole mesh");
        largest = std::max(largest, std::abs(force[k]));
        height  = std::max(height, std::abs(ahead));
        behind  = ahead;
      }
    strongest = std::max({strongest,
                          largest,
                          std::abs((*this)(lattice.lower)),
                          std::abs((*this)(lattice.upper))});

    // Less than this stems from rounding U.
    const double noise =
      1e-13 * (height + largest * std::abs(center)) / lattice.spacing();
    for (std::size_t reach = std::min(n_samples, domain_samples) / 4; reach > 1;
         reach /= 2)
      if (find_peak(force, reach, noise + largest / 100))
        narrowest_peak = std::min(narrowest_peak, reach * lattice.spacing());

    const std::optional<std::size_t> peak =
      find_peak(force, 2, noise + largest / 100);
    if (!peak)
      return;
    const double place = lattice.face(*peak + 1);
    if (const double finest = spacing_at(place); lattice.spacing() > 2 * finest)
      survey(place,
             std::max(lattice.spacing() / 64, 1.5 * finest) * window_samples /
               2,
             window_samples);
    else if (find_peak(force, 2, noise + largest / 4))
      throw InputError(
        parameter,
        "U jumps near x = " +
          Axis::whole(0, 1e7 * lattice.spacing(), 1).text_of(place) +
          "; spread the jump over at least " +
          rounded(20 * lattice.spacing(), 1) +
          ", or choose Model = macroscopic");
  }
} // namespace coalesce

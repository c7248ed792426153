#include "model/periodic_kernel.h"

#include <coalesce/base/exceptions.h>

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace coalesce
{
  template <int dim>
  double
  PeriodicKernel<dim>::Window::operator()(const double distance) const
  {
    return width == 0 ? 1 : std::erfc(distance / width - 6) / 2;
  }



  template <int dim>
  PeriodicKernel<dim>::PeriodicKernel(const KernelProfile &profile,
                                      KernelFunction       near_value,
                                      const Axes<dim>     &axes)
    : profile(profile)
    , near_value(std::move(near_value))
  {
    for (int d = 0; d < dim; ++d)
      periods[d] = axes[d].length();
    longest_period = *std::max_element(periods.begin(), periods.end());

    if (profile.has_limit())
      {
        // A cell's mean can feel W from one cell beyond its range.
        for (const Axis &axis : axes)
          radius = std::max(radius, profile.range() + 2 * axis.spacing());
        baselines = {profile.limit({-1, 0, dim}), profile.limit({1, 0, dim})};
        if (profile.range() > (dim == 1 ? 5000 :
                               dim == 2 ? 25 :
                                          18) *
                                longest_period)
          {
            window = {1.5 * longest_period};
            radius = window.radius();
            for (const int side : {0, 1})
              baselines[side] = profile(
                {(dim == 1 && side == 0 ? -0.5 : 0.5) * radius, 0, dim});
          }
        require_convergence(axes);

        // The errors of interpolation are far below this estimate of them, and
        // mostly cancel in the sums.
        constexpr double tolerance = 1e-9;
        near_sum                   = sum_over(
          Images::near,
          [this](const Position &image) { return near_term(image); },
          axes,
          radius,
          tolerance);
        far_sum = sum_over(
          Images::far,
          [this](const Position &image) {
            return term(image, this->profile(image), window);
          },
          axes,
          radius,
          tolerance);
        if (window.width > 0)
          offset_of_sum =
            integral_left_out() / std::accumulate(periods.begin(),
                                                  periods.end(),
                                                  1.,
                                                  std::multiplies<>()) +
            (profile.limit({-1, 0, dim}) - baselines[0] +
             profile.limit({1, 0, dim}) - baselines[1]) /
              2;
      }
    measure_slopes();
  }



  template <int dim>
  ImageSum<dim>
  PeriodicKernel<dim>::sum_over(const Images     images,
                                KernelFunction   function,
                                const Axes<dim> &axes,
                                const double     within,
                                const double     tolerance) const
  {
    typename ImageSum<dim>::Turns inner = {};
    typename ImageSum<dim>::Turns outer = {};
    for (int d = 0; d < dim; ++d)
      {
        const long n_near = std::lround(std::ceil(longest_period / periods[d]));
        const long n_all  = std::lround(within / periods[d]);
        inner[d]          = images == Images::near ? 0 : n_near;
        outer[d] = images == Images::near ? std::min(n_near, n_all) : n_all;
      }

    // Subtracting a baseline leaves its rounding errors.
    const double rounding =
      1e-13 * std::max(std::abs(baselines[0]), std::abs(baselines[1]));
    return ImageSum<dim>(std::move(function),
                         axes,
                         inner,
                         outer,
                         within,
                         tolerance * profile.variation() + rounding);
  }



  template <int dim>
  double
  PeriodicKernel<dim>::term(const Position &image,
                            const double    value,
                            const Window   &cut) const
  {
    return (value - baselines[image.x < 0 ? 0 : 1]) * cut(image.norm());
  }



  template <int dim>
  double
  PeriodicKernel<dim>::near_term(const Position &image) const
  {
    // On a thin strip, a sudden change would be as large as the whole variation
    // across it.
    const auto fade = [&](const double coordinate) {
      const double outwards = std::abs(coordinate) / longest_period;
      return outwards < 0.45 ? 1 :
             outwards > 1.05 ? 0 :
                               std::erfc(20 * outwards - 15) / 2;
    };
    const bool fades =
      *std::min_element(periods.begin(), periods.end()) < longest_period &&
      radius > longest_period;
    const double share =
      fades ? fade(image.x) * fade(image.y) * fade(image.z) : 1;
    return term(image,
                (share > 0 ? share * near_value(image) : 0) +
                  (share < 1 ? (1 - share) * profile(image) : 0),
                window);
  }



  template <int dim>
  double
  PeriodicKernel<dim>::operator()(const Position &offset) const
  {
    double total =
      profile.has_limit() ? (*far_sum)(offset) + (*near_sum)(offset) : 0;
    total += near_value(offset);
    for (int d = 0; d < dim; ++d)
      total -= tilts[d] * coordinate(offset, d);
    return total;
  }



  template <int dim>
  std::vector<Position>
  PeriodicKernel<dim>::probes() const
  {
    std::vector<Position> offsets;
    for (int k = 1; k <= 6; ++k)
      {
        Position &offset = offsets.emplace_back(Position{0, 0, dim});
        for (int d = 0; d < dim; ++d)
          coordinate(offset, d) =
            periods[d] * std::remainder(k * std::sqrt(d < 2 ? 2. + d : 5.), 1.);
      }
    return offsets;
  }



  template <int dim>
  void
  PeriodicKernel<dim>::require_convergence(Axes<dim> axes) const
  {
    double n_images = 1;
    for (const double period : periods)
      n_images *= 1 + 2 * std::min(radius, longest_period) / period;
    if (n_images > 1e5)
      throw InputError(
        "Potential",
        "W reaches across too many periodic images of this thin mesh; widen "
        "the mesh, shorten the range of W, or set Dimension = 1");
    if (window.width == 0)
      return;

    // A wider window may change the sum by a constant only. A few rough sums
    // tell that.
    constexpr double tolerance = 1e-7;
    for (Axis &axis : axes)
      axis = Axis::whole(axis.lower, axis.upper, 2);
    const Window        wider = {2 * longest_period};
    const ImageSum<dim> gain  = sum_over(
      Images::far,
      [&](const Position &image) {
        const double value = profile(image);
        return term(image, value, wider) - term(image, value, window);
      },
      axes,
      wider.radius(),
      tolerance);
    const double at_origin = gain({0, 0, dim});
    for (const Position &offset : probes())
      if (std::abs(gain(offset) - at_origin) >
          1e-5 * profile.variation() * longest_period /
            *std::min_element(periods.begin(), periods.end()))
        throw InputError(
          "Potential",
          "W decays too slowly to be summed over its periodic images; shorten "
          "its range, enlarge the mesh, or use the elliptic potential");
  }



  template <int dim>
  void
  PeriodicKernel<dim>::measure_slopes()
  {
    if (profile.has_limit())
      {
        tilts[0] = (baselines[1] - baselines[0]) / periods[0];
        mean_slopes[0] =
          (profile.limit({1, 0, dim}) - profile.limit({-1, 0, dim})) /
          periods[0];
        return;
      }

    for (int d = 0; d < dim; ++d)
      {
        const auto rise_through = [&](Position offset) {
          coordinate(offset, d) = periods[d] / 2;
          const double upper    = profile(offset);
          coordinate(offset, d) = -periods[d] / 2;
          return upper - profile(offset);
        };
        const double rise = rise_through({0, 0, dim});
        mean_slopes[d] = tilts[d] = rise / periods[d];
        for (const Position &offset : probes())
          seam = seam || std::abs(rise_through(offset) - rise) >
                           1e-6 * profile.variation();
      }
  }



  template <int dim>
  double
  PeriodicKernel<dim>::integral_left_out() const
  {
    constexpr int n_rays      = dim == 1 ? 2 : dim == 2 ? 16 : 64;
    const auto    over_sphere = [&](const double r) {
      double total = 0;
      for (int k = 0; k < n_rays; ++k)
        {
          // In space the rays follow a spiral with the golden angle.
          const double height = dim == 3 ? (2 * k + 1.) / n_rays - 1 : 0;
          const double angle =
            dim == 3 ? M_PI * (3 - std::sqrt(5.)) * k : 2 * M_PI * k / n_rays;
          const double   across   = r * std::sqrt(1 - height * height);
          const Position place    = {across * std::cos(angle),
                                  dim == 1 ? 0 : across * std::sin(angle),
                                     dim,
                                     r * height};
          const double   baseline = baselines[place.x < 0 ? 0 : 1];
          total += baseline - profile.limit(place) +
                   (1 - window(r)) * (profile(place) - baseline);
        }
      return total *
             (dim == 1 ? 1 : (dim == 2 ? 2 : 4 * r) * M_PI * r / n_rays);
    };

    double integral = 0;
    double shell    = 0;
    for (double r = 0, step = window.width;
         r < std::min(profile.range(), 1e12 * longest_period);
         r += step, step = std::max(window.width, r / 8))
      integral += shell = boost::math::quadrature::gauss<double, 10>::integrate(
        over_sphere, r, r + step);

    // The integral of a Coulomb kernel diverges; its sum has a meaning only up
    // to a constant.
    return std::abs(shell) < 1e-6 * std::abs(integral) ? integral : 0;
  }



  template class PeriodicKernel<1>;
  template class PeriodicKernel<2>;
  template class PeriodicKernel<3>;
} // namespace coalesce

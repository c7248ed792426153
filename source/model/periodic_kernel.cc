#include "model/periodic_kernel.h"

#include <coalesce/base/exceptions.h>

#include <boost/math/quadrature/gauss.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace coalesce
{
  namespace
  {
    constexpr int n_points = 17;

    double
    chebyshev_point(const int k)
    {
      return std::sin(M_PI * (2 * k - (n_points - 1)) / (2 * (n_points - 1)));
    }

    /// The Lagrange polynomials of those points at @p t, in barycentric form.
    std::array<double, n_points>
    lagrange_weights(const double t)
    {
      static const auto points = [] {
        std::array<double, n_points> all;
        for (int k = 0; k < n_points; ++k)
          all[k] = chebyshev_point(k);
        return all;
      }();

      std::array<double, n_points> weights;
      double                       sum = 0;
      for (int k = 0; k < n_points; ++k)
        sum += weights[k] = (k % 2 == 0 ? 1 : -1) *
                            (k % (n_points - 1) == 0 ? 0.5 : 1) /
                            (t == points[k] ? 1e-100 : t - points[k]);
      for (double &weight : weights)
        weight /= sum;
      return weights;
    }
  } // namespace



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
        require_convergence();
        interpolate_far_sum();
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
  template <typename Visit>
  void
  PeriodicKernel<dim>::for_each_image(const Position &offset,
                                      const bool      near,
                                      const double    within,
                                      const Visit    &visit) const
  {
    std::array<long, 3> n_near = {};
    std::array<long, 3> last   = {};
    std::array<long, 3> step   = {1, 1, 1};
    for (int d = 0; d < dim; ++d)
      {
        const long group =
          1 + 2 * static_cast<long>(longest_period / (256 * periods[d]));
        n_near[d] = group * static_cast<long>(std::ceil(longest_period /
                                                        (group * periods[d]))) +
                    group / 2;
        step[d] = near ? 1 : group;
        last[d] =
          step[d] * static_cast<long>((within / periods[d] + 0.5) / step[d]);
        last[d] = near ? std::min(last[d], n_near[d]) : last[d];
      }
    for (long m = -last[2]; m <= last[2]; m += step[2])
      for (long l = -last[1]; l <= last[1]; l += step[1])
        for (long k = -last[0]; k <= last[0]; k += step[0])
          if ((k != 0 || l != 0 || m != 0) &&
              near == (std::abs(k) <= n_near[0] && std::abs(l) <= n_near[1] &&
                       std::abs(m) <= n_near[2]))
            {
              const std::array<long, 3> turns = {k, l, m};
              Position                  image = offset;
              for (int d = 0; d < dim; ++d)
                coordinate(image, d) += turns[d] * periods[d];
              if (image.norm() < within)
                visit(image, step[0] * step[1] * step[2]);
            }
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
  PeriodicKernel<dim>::far_sum(const Position &offset, const Window &cut) const
  {
    double total = 0;
    for_each_image(offset,
                   false,
                   std::max(radius, cut.radius()),
                   [&](const Position &image, const long count) {
                     total += count * term(image, profile(image), cut);
                   });
    return total;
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
    double total = far_values.empty() ? far_sum(offset, window) :
                                        interpolated_far_sum(offset);
    for_each_image(
      offset, true, radius, [&](const Position &image, long /*count*/) {
        total += near_term(image);
      });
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
  PeriodicKernel<dim>::require_convergence() const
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

    // A wider window may change the sum by a constant only.
    const auto gain = [&](const Position &offset) {
      return far_sum(offset, {2 * longest_period}) - far_sum(offset, window);
    };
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
  PeriodicKernel<dim>::interpolate_far_sum()
  {
    if (radius < 1.5 * longest_period)
      return;
    for (int k = 0; k < std::pow(n_points, dim); ++k)
      {
        Position offset = {0, 0, dim};
        for (int d = 0, rest = k; d < dim; ++d, rest /= n_points)
          coordinate(offset, d) =
            chebyshev_point(rest % n_points) * periods[d] / 2;
        far_values.push_back(far_sum(offset, window));
      }

    for (const Position &offset : probes())
      if (const double exact = far_sum(offset, window);
          std::abs(interpolated_far_sum(offset) - exact) >
          1e-10 * profile.variation() +
            1e-12 * (std::abs(exact) + std::abs(baselines[0])))
        return far_values.clear();
  }



  template <int dim>
  double
  PeriodicKernel<dim>::interpolated_far_sum(const Position &offset) const
  {
    std::array<std::array<double, n_points>, 3> along = {{{1}, {1}, {1}}};
    for (int d = 0; d < dim; ++d)
      along[d] = lagrange_weights(2 * coordinate(offset, d) / periods[d]);

    double total = 0;
    for (std::size_t row = 0; row < far_values.size() / n_points; ++row)
      {
        const double weight =
          along[1][row % n_points] * along[2][row / n_points];
        for (std::size_t k = 0; k < n_points; ++k)
          total += along[0][k] * weight * far_values[row * n_points + k];
      }
    return total;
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

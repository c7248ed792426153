#include "model/kernel_means.h"

#include <coalesce/base/exceptions.h>

#include "base/axis.h"
#include "base/ramp.h"

#include <boost/math/quadrature/gauss.hpp>
#include <boost/math/quadrature/gauss_kronrod.hpp>

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    /// The mean over a box by Gauss's rule, along the axes from @p axis on.
    /// If the function is smooth over a @p length, far shorter sides need fewer
    /// points for an error of 1e-14.
    template <int n_points, int axis = 0, std::size_t dim, typename Function>
    double
    gauss_mean(const Function                &function,
               const Position                &center,
               const std::array<double, dim> &sides,
               [[maybe_unused]] const double  length = 0)
    {
      if constexpr (axis == dim)
        return function(center);
      else
        {
          const auto across = [&](const double t) {
            Position place = center;
            coordinate(place, axis) += t * sides[axis] / 2;
            return gauss_mean<n_points, axis + 1>(
              function, place, sides, length);
          };
          if (sides[axis] == 0)
            return across(0);
          if (n_points == 2 || 1000 * sides[axis] < length)
            return (across(-1 / std::sqrt(3.)) + across(1 / std::sqrt(3.))) / 2;
          using boost::math::quadrature::gauss;
          if constexpr (n_points > 4)
            {
              if (16 * sides[axis] >= length)
                return gauss<double, n_points>::integrate(across) / 2;
            }
          return gauss<double, 4>::integrate(across) / 2;
        }
    }

    /// For a box that does not hold the origin. It is halved until each part is
    /// no longer than its distance from there.
    template <std::size_t dim>
    double
    mean_beside_origin(const KernelProfile    &kernel,
                       const Position         &center,
                       std::array<double, dim> sides)
    {
      double square = 0;
      for (std::size_t d = 0; d < dim; ++d)
        square +=
          std::pow(std::max(std::abs(coordinate(center, d)) - sides[d] / 2, 0.),
                   2);
      const int axis =
        std::max_element(sides.begin(), sides.end()) - sides.begin();
      const double distance      = std::sqrt(square) / sides[axis];
      const double smooth_length = std::min(distance, 4.) * sides[axis];

      if (distance > (dim == 1 ? 64 : 12))
        return gauss_mean<2>(kernel, center, sides);
      // In space, seven points along each axis would take a minute for a mesh.
      if (dim == 3 && distance > 2.9)
        return gauss_mean<4>(kernel, center, sides, smooth_length);
      if (distance > 0.9)
        return distance > 2.9 ?
                 gauss_mean<7>(kernel, center, sides, smooth_length) :
                 gauss_mean<10>(kernel, center, sides, smooth_length);

      sides[axis] /= 2;
      double sum = 0;
      for (const double sign : {-1, 1})
        {
          Position half = center;
          coordinate(half, axis) += sign * sides[axis] / 2;
          sum += mean_beside_origin(kernel, half, sides);
        }
      return sum / 2;
    }

    /// int_0^1 (power + 1) s^power (W(s end) + W(-s end))/2 ds. Halving s again
    /// and again gives smooth integrals, whose terms must die out.
    template <typename Function>
    double
    radial_mean(const Function &kernel, const Position &end, const int power)
    {
      double sum      = 0;
      double term     = 0;
      double previous = 0;
      for (int k = 1; k <= 100; ++k)
        {
          const double octave    = std::ldexp(1., -k);
          const auto   integrand = [&](const double t) {
            const double s = octave * (3 + t) / 2;
            return (power + 1) * std::pow(s, power) *
                   (kernel(scaled(end, s)) + kernel(scaled(end, -s))) / 2;
          };
          previous = term;
          term     = octave / 2 *
                 boost::math::quadrature::gauss_kronrod<double, 15>::integrate(
                   integrand, -1., 1., k < 24 ? 10 : 0, 1e-9);
          sum += term;
        }

      const double ratio = previous != 0 ? term / previous : 0;
      if (std::abs(ratio) > 0.999)
        throw InputError("Potential",
                         "W is not integrable at 0; soften it, for example "
                         "with sqrt(r^2 + 0.01) for r");
      return sum + term * ratio / (1 - ratio);
    }

    /// The box around the origin is a cube, which is a family of scaled copies
    /// of its faces, and two slabs on each longer axis.
    template <std::size_t dim>
    double
    mean_around_origin(const KernelProfile    &kernel,
                       std::array<double, dim> sides)
    {
      const auto [shortest, longest] =
        std::minmax_element(sides.begin(), sides.end());
      if (*longest > *shortest)
        {
          const double inner_share = *shortest / *longest;
          Position     slab        = {0, 0, dim};
          coordinate(slab, longest - sides.begin()) =
            (*longest + *shortest) / 4;
          const double short_side = *shortest;
          *longest                = (*longest - short_side) / 2;
          const double outer =
            (mean_beside_origin(kernel, slab, sides) +
             mean_beside_origin(kernel, scaled(slab, -1), sides)) /
            2;
          *longest = short_side;
          return inner_share * mean_around_origin(kernel, sides) +
                 (1 - inner_share) * outer;
        }

      double sum = 0;
      for (std::size_t d = 0; d < dim; ++d)
        {
          Position center              = {0, 0, dim};
          coordinate(center, d)        = sides[d] / 2;
          std::array<double, dim> face = sides;
          face[d]                      = 0;
          sum += gauss_mean<10>(
            [&](const Position &end) {
              return radial_mean(kernel, end, dim - 1);
            },
            center,
            face);
        }
      return sum / dim;
    }
  } // namespace



  template <int dim>
  double
  box_mean(const KernelProfile           &kernel,
           const Position                &center,
           const std::array<double, dim> &sides)
  {
    return center.norm() == 0 ? mean_around_origin(kernel, sides) :
                                mean_beside_origin(kernel, center, sides);
  }



  double
  sampling_error(const KernelFunction &kernel, const Position &step)
  {
    const auto at   = [&](const double s) { return kernel(scaled(step, s)); };
    const auto even = [&](const double s) { return (at(s) + at(-s)) / 2; };

    double variation = 0;
    for (double s = 64; s > 1e-12; s *= 0.9)
      variation = std::max(variation, std::abs(even(s) - even(0)));

    // The mean over half a step, from the cubic through four values. Where W
    // rises from one side to the other, that rise makes the field, and the
    // values have it.
    const double expected =
      (119 * even(0) + 107 * even(1) - 43 * even(2) + 9 * even(3)) / 192;
    const double mean  = radial_mean(kernel, scaled(step, 0.5), 0);
    const double error = std::abs(mean - expected) - std::abs(at(3) - at(-3)) -
                         1e-13 * std::abs(mean);
    return error > 0 ? error / std::max(variation, error) : 0;
  }



  void
  warn_if_unresolved(const double              sampling_error,
                     std::vector<std::string> &warnings)
  {
    const std::string warning =
      "W has a range of less than a cell. A smooth density gets the right "
      "field, but narrow peaks and Dirac masses do not; use more cells for "
      "those";
    if (sampling_error > 0.05 &&
        std::count(warnings.begin(), warnings.end(), warning) == 0)
      warnings.push_back(warning);
  }

  std::vector<double>
  hidden_details(const KernelFunction &kernel,
                 const Position       &step,
                 const std::size_t     n_steps)
  {
    constexpr int n_samples = 64;
    const auto    at = [&](const double s) { return kernel(scaled(step, s)); };

    // What a cell's mean has beyond that of the parabola through three values.
    std::vector<double> excess(n_steps + 1);
    double              lowest  = at(1);
    double              highest = lowest;
    for (std::size_t k = 2; k <= n_steps; ++k)
      {
        for (int i = 0; i < n_samples; ++i)
          {
            const double value = at(k - 0.5 + (i + 0.5) / n_samples);
            excess[k] += value / n_samples;
            lowest  = std::min(lowest, value);
            highest = std::max(highest, value);
          }
        excess[k] -= (at(k - 1) + 22 * at(k) + at(k + 1)) / 24;
      }

    std::vector<double> distances;
    for (std::size_t k = 2; k <= n_steps; ++k)
      if (std::abs(excess[k]) >
          0.01 * (highest - lowest) + 1e-13 * std::abs(highest))
        distances.push_back(k * step.norm());
    return distances;
  }



  template <int dim>
  double
  fine_box_mean(const KernelProfile           &kernel,
                const Position                &center,
                const std::array<double, dim> &sides)
  {
    constexpr int n         = dim == 1 ? 1024 : dim == 2 ? 32 : 10;
    constexpr int n_samples = dim == 1 ? n : dim == 2 ? n * n : n * n * n;
    double        sum       = 0;
    for (int k = 0; k < n_samples; ++k)
      {
        Position place = center;
        for (int d = 0, rest = k; d < dim; ++d, rest /= n)
          coordinate(place, d) += ((rest % n + 0.5) / n - 0.5) * sides[d];
        sum += kernel(place);
      }
    return sum / n_samples;
  }



  double
  share_of_means(const double sampling_error)
  {
    return ramp(sampling_error, 1, 2e-3, 1e-2);
  }



  template double
  fine_box_mean<1>(const KernelProfile &,
                   const Position &,
                   const std::array<double, 1> &);
  template double
  fine_box_mean<2>(const KernelProfile &,
                   const Position &,
                   const std::array<double, 2> &);
  template double
  box_mean<1>(const KernelProfile &,
              const Position &,
              const std::array<double, 1> &);
  template double
  box_mean<2>(const KernelProfile &,
              const Position &,
              const std::array<double, 2> &);
  template double
  fine_box_mean<3>(const KernelProfile &,
                   const Position &,
                   const std::array<double, 3> &);
  template double
  box_mean<3>(const KernelProfile &,
              const Position &,
              const std::array<double, 3> &);
} // namespace coalesce

#include "model/point_kernel.h"

#include <coalesce/base/exceptions.h>

#include "base/points.h"
#include "model/exponential_potential.h"
#include "model/kernel_means.h"

namespace coalesce
{
  namespace
  {
    KernelFunction
    without_long_tops(const Potential &potential, const double length)
    {
      return [&potential, length, sum = potential.exponential_sum()](
               const Position &offset) {
        return sum ? value_without_long_tops(*sum, length, offset) :
                     potential.value(offset);
      };
    }
  } // namespace

  template <int dim>
  PointKernel<dim>::PointKernel(const Potential &potential,
                                const double     smallest,
                                const double     largest)
    : profile(without_long_tops(potential, largest), dim, smallest, largest)
    , smallest(smallest)
    , largest(largest)
    , top(long_tops(potential.exponential_sum().value_or(ExponentialSum()),
                    largest))
  {
    // Both ways along the axes, and along directions that no symmetry relates.
    for (int k = 0; k < (dim == 1 ? 1 : dim + 2); ++k)
      {
        Vector ray;
        for (int d = 0; d < dim; ++d)
          ray[d] = k < dim ? d == k : std::cos(k * (d + 1.));
        rays.insert(rays.end(), {ray / ray.norm(), -ray / ray.norm()});
      }

    if (!std::isfinite(profile.unchecked({0, 0, dim})))
      {
        std::array<double, dim> sides;
        sides.fill(smallest);
        box_mean<dim>(profile, {0, 0, dim}, sides);
      }

    const bool is_radial = depends_on_distance_only();
    for (std::size_t k = 0; k < (is_radial ? 1 : rays.size()); ++k)
      require_continuity(rays[k]);
    if (is_radial)
      tabulate();
  }

  template <int dim>
  bool
  PointKernel<dim>::depends_on_distance_only() const
  {
    for (double r = smallest; r < largest; r *= 1.05)
      {
        const double first = value(r * rays[0]);
        const double tolerance =
          1e-12 * (std::abs(first) + r * std::abs(slope(r * rays[0], rays[0])));
        for (const Vector &ray : rays)
          if (std::abs(value(r * ray) - first) > tolerance)
            return false;
      }
    return true;
  }

  /// Bisection towards the larger change leaves nothing of a continuous one.
  template <int dim>
  void
  PointKernel<dim>::require_continuity(const Vector &ray) const
  {
    constexpr double ratio = 1.02;
    for (double r = smallest; r < largest; r *= ratio)
      {
        double       ends[2]   = {r, r * ratio};
        double       values[2] = {value(ends[0] * ray), value(ends[1] * ray)};
        const double negligible =
          1e-4 * profile.variation() + 1e-12 * std::abs(values[0]);
        while (std::abs(values[1] - values[0]) > negligible)
          {
            if (ends[1] - ends[0] < 1e-12 * r)
              throw InputError("Potential",
                               "W jumps at the distance " + rounded(ends[0]) +
                                 ", which only a uniform box can resolve; use "
                                 "one, or smooth the jump over a few cells");
            const double middle = (ends[0] + ends[1]) / 2;
            const double there  = value(middle * ray);
            const int    dropped =
              std::abs(there - values[0]) > std::abs(values[1] - there) ? 1 : 0;
            ends[dropped]   = middle;
            values[dropped] = there;
          }
      }
  }

  template <int dim>
  void
  PointKernel<dim>::tabulate()
  {
    const Vector &ray  = rays[0];
    const auto    flux = [&](const double r) {
      return slope(r * ray, ray) * std::pow(r, dim - 1);
    };
    bool is_newtonian = dim > 1;
    for (double r = smallest; r < largest; r *= 1.05)
      is_newtonian = is_newtonian && std::abs(flux(r) - flux(largest)) <
                                       1e-6 * std::abs(flux(largest));

    // A Newtonian kernel's factor follows from two values, without the error of
    // a difference.
    const double fall =
      dim == 2 ? std::log(largest / smallest) : 1 / smallest - 1 / largest;
    const double newtonian =
      is_newtonian ? (value(largest * ray) - value(smallest * ray)) / fall : 0;
    radial = Radial{
      {[&](const double r) { return value(r * ray); }, smallest, largest},
      {[&](const double r) { return slope(r * ray, ray) / r; },
       smallest,
       largest},
      newtonian};
  }

  template <int dim>
  double
  PointKernel<dim>::slope(const Vector &offset, const Vector &direction) const
  {
    const double step = 1e-4 * offset.norm();
    return (value(offset + step * direction) -
            value(offset - step * direction)) /
           (2 * step);
  }

  template <int dim>
  double
  PointKernel<dim>::value(const Vector &offset) const
  {
    return radial                   ? radial->values(offset.norm_square()) :
           offset.norm_square() > 0 ? profile(to_position(offset)) :
                                      0;
  }

  template <int dim>
  dealii::Tensor<1, dim>
  PointKernel<dim>::gradient(const Vector &offset) const
  {
    if (radial)
      return radial->slopes_over_r(offset.norm_square()) * offset;
    Vector result;
    for (int d = 0; d < dim && offset.norm_square() > 0; ++d)
      result[d] = slope(offset, dealii::Point<dim>::unit_vector(d));
    return result;
  }

  template <int dim>
  double
  PointKernel<dim>::own_value(const double size) const
  {
    if (const double tip = profile.unchecked({0, 0, dim}); std::isfinite(tip))
      return tip;

    // Over the ball of the cell's volume. With r = radius s^2 the midpoint rule
    // copes with the singularity.
    constexpr int n_points = 16;
    const double  radius   = size * std::pow(dim == 1 ? 2 :
                                          dim == 2 ? M_PI :
                                                     4 * M_PI / 3,
                                          -1. / dim);
    double sum     = 0;
    double weights = 0;
    for (int k = 0; k < n_points; ++k)
      {
        const double s      = (k + 0.5) / n_points;
        const double weight = std::pow(s, 2 * dim - 1);
        sum +=
          weight *
          profile(to_position<dim>(radius * s * s * rays[k % rays.size()]));
        weights += weight;
      }
    return sum / weights;
  }

  template <int dim>
  double
  PointKernel<dim>::steepness(const double distance) const
  {
    double steepest = 0;
    for (const Vector &ray : rays)
      steepest = std::max(steepest, gradient(distance * ray).norm());
    return steepest;
  }

  template class PointKernel<1>;
  template class PointKernel<2>;
  template class PointKernel<3>;
} // namespace coalesce

#include "simulator/hypotheses.h"

#include "base/text.h"
#include "model/exponential_potential.h"
#include "model/periodic_kernel.h"
#include "model/spatial_expression.h"

#include <cmath>

namespace coalesce
{
  namespace
  {
    using LineFunction = std::function<double(double)>;

    /// The difference quotient of @p w over @p x +- a @p fraction of it; zero
    /// if that is lost in rounding.
    double
    slope_at(const LineFunction &w,
             const double        x,
             const double        fraction = 0.01)
    {
      const double above = w((1 + fraction) * x);
      const double rise  = above - w((1 - fraction) * x);
      return std::abs(rise) > 1e-13 * std::abs(above) ?
               rise / (2 * fraction * x) :
               0;
    }

    /// The same if two widths agree on it, which a formula that has lost its
    /// digits does not; else zero.
    double
    trusted_slope(const LineFunction &w, const double x)
    {
      const double slope = slope_at(w, x);
      return std::abs(slope_at(w, x, 0.0037) - slope) < 0.02 * std::abs(slope) ?
               slope :
               0;
    }

    /// The signs of -W' from near to @p far, without repeats. A sum over images
    /// in 2D or 3D @p is_interpolated, and so is costlier and less exact.
    std::vector<int>
    pulls(const LineFunction &slope,
          const double        far,
          const bool          is_interpolated)
    {
      // A weaker pull than this share of the strongest may be an error.
      const double weakest = is_interpolated ? 1e-6 : 1e-12;

      std::vector<int> signs;
      double           strongest = 0;
      for (double x = 1e-15 * far; x < 0.98 * far;
           x *= is_interpolated && x < 1e-3 * far ? 1.5 : 1.03)
        {
          const double value = slope(x);
          strongest          = std::max(strongest, std::abs(value * x));
          if (const int sign = value < 0 ? 1 : -1;
              std::abs(value * x) > weakest * strongest &&
              (signs.empty() || signs.back() != sign))
            signs.push_back(sign);
        }
      return signs;
    }

    std::string
    in_words(const std::vector<int> &signs, const FunctionTable &law)
    {
      if (signs.empty() || (law.never_falls() && law.never_rises()))
        return "none";
      if (!law.never_falls() && !law.never_rises())
        return "mixed, as a is not monotone";

      const auto word = [&](const int pull) {
        return std::string((pull > 0) == law.never_falls() ? "attractive" :
                                                             "repulsive");
      };
      if (signs.size() == 1)
        return word(signs[0]);
      return word(signs[0]) + " at short range, " +
             (signs.size() == 2 ? word(signs[1]) + " at long range" :
                                  "alternating beyond");
    }

    /// Add what is wrong with the tip and the tails of a kernel in 1D,
    /// whose W'(-x) - W'(x) is @p drop, or zero where that cannot be told, and
    /// whose |W(0)| is @p height.
    void
    judge_kernel(const LineFunction       &drop,
                 const double              height,
                 const double              length,
                 std::vector<std::string> &failed)
    {
      // The innermost place from which on the drop is known over a factor 100.
      double inner = 1e-30 * length;
      for (double x = inner; x < 100 * inner && inner < length; x *= 2)
        if (drop(x) == 0)
          inner = 2 * x;

      // A pointy W has the same drop at all small distances. If it is lost so
      // far out that rounding cannot be the cause, W is flat.
      const double near      = drop(inner);
      const double less_near = drop(64 * inner);
      const bool   is_flat =
        inner >= length ||
        (inner > 1e-6 * length && std::abs(near) * inner > 1e-6 * height);
      if (is_flat || std::abs(near) <= 0.8 * std::abs(less_near))
        failed.emplace_back("W is not pointy at 0");
      else if (std::abs(near) > 1.2 * std::abs(less_near))
        failed.emplace_back("W' is unbounded at 0");
      else if (near < 0)
        failed.emplace_back("the tip of W points down");

      if (std::abs(drop(1e14 * length)) >
          2 * std::abs(drop(1e12 * length)) + 1e-6 * std::abs(near))
        failed.emplace_back("W'' is not integrable");
    }
  } // namespace



  template <int dim>
  std::string
  describe_interaction(const Settings      &settings,
                       const FunctionTable &law,
                       const Axes<dim>     &domain)
  {
    if (settings.potential->elliptic_equation())
      return in_words({1}, law);

    const bool   is_periodic = settings.mesh.boundary == Boundary::periodic;
    const double length      = longest_length(domain);
    const std::optional<ExponentialSum> sum =
      settings.potential->exponential_sum();
    const KernelProfile profile(
      [&](const Position &offset) {
        return sum ? value_without_long_tops(*sum, length, offset) :
                     settings.potential->value(offset);
      },
      dim,
      domain[0].spacing() / 2,
      length);

    KernelFunction kernel = [&](const Position &offset) {
      return profile.unchecked(offset);
    };

    // However coarse the mesh is, the sum is needed as often as on this many
    // cells along each axis.
    constexpr std::size_t fewest_cells = dim == 3 ? 32 : 64;
    Axes<dim>             sampled      = domain;
    for (Axis &axis : sampled)
      axis =
        Axis::whole(axis.lower, axis.upper, std::max(axis.cells, fewest_cells));

    // The images of a Newtonian kernel weaken its pull, but do not reverse it.
    const bool is_newtonian = sum && sum->terms.empty();

    std::optional<PeriodicKernel<dim>> images;
    if (is_periodic && profile.has_limit() && !is_newtonian)
      kernel = [&periodic = images.emplace(profile, kernel, sampled)](
                 const Position &offset) {
        return periodic(offset) + periodic.mean_slope(0) * offset.x;
      };

    // What a mass does to others on each side of it. Images hide the pull
    // across a thin strip, which then says nothing.
    std::vector<std::string> sides;
    for (int d = 0; d < dim; ++d)
      for (const double side : {1, -1})
        {
          const LineFunction w = [&](const double distance) {
            Position offset       = {0, 0, dim};
            coordinate(offset, d) = side * distance;
            return kernel(offset);
          };
          sides.push_back(
            in_words(pulls([&](const double x) { return trusted_slope(w, x); },
                           domain[d].length() / (is_periodic ? 2 : 1),
                           dim > 1 && images.has_value()),
                     law));
        }

    std::size_t longest = 0;
    while (domain[longest].length() < length)
      ++longest;
    const std::string &main_side = sides[2 * longest];
    if (main_side != sides[2 * longest + 1])
      return main_side + " on one side of a mass, " + sides[2 * longest + 1] +
             " on the other";

    std::vector<std::string> by_axis        = axis_names(dim);
    bool                     do_axes_differ = false;
    for (int d = 0; d < dim; ++d)
      {
        by_axis[d] = sides[2 * d] + " along " + by_axis[d];
        do_axes_differ =
          do_axes_differ || !starts_with(main_side, sides[2 * d].substr(0, 4));
      }
    return do_axes_differ ? join(by_axis, ", ") : main_side;
  }



  std::vector<std::string>
  failed_hypotheses(const Settings      &settings,
                    const FunctionTable &law,
                    const Axis          &domain)
  {
    if (settings.dimension > 1)
      return {"the domain is not a line"};

    std::vector<std::string> failed;
    if (const auto equation = settings.potential->elliptic_equation())
      {
        if (equation->condition != EllipticEquation::Condition::transparent)
          failed.emplace_back("the field is not that of the whole line");
      }
    else if (const std::optional<ExponentialSum> sum =
               settings.potential->exponential_sum())
      judge_kernel([&](const double x) { return -2 * slope(*sum, x); },
                   0,
                   domain.length(),
                   failed);
    else
      {
        const LineFunction even = [&](const double x) {
          return settings.potential->value({x}) +
                 settings.potential->value({-x});
        };
        judge_kernel([&](const double x) { return -trusted_slope(even, x); },
                     std::abs(even(0)),
                     domain.length(),
                     failed);
      }

    if (!law.never_falls())
      failed.emplace_back("a is not increasing");
    if (!law.is_smooth())
      failed.emplace_back("a is not C1");
    if (settings.mesh.boundary != Boundary::free_space)
      failed.emplace_back("the domain is bounded");
    if (settings.diffusion.coefficient > 0)
      failed.emplace_back("there is diffusion");
    if (is_present(settings.external_potential))
      failed.emplace_back("there is an external potential");
    return failed;
  }



  template std::string
  describe_interaction<1>(const Settings &,
                          const FunctionTable &,
                          const Axes<1> &);
  template std::string
  describe_interaction<2>(const Settings &,
                          const FunctionTable &,
                          const Axes<2> &);
  template std::string
  describe_interaction<3>(const Settings &,
                          const FunctionTable &,
                          const Axes<3> &);
} // namespace coalesce

#pragma once

#include "base/axis.h"
#include "model/image_sum.h"
#include "model/kernel_profile.h"

#include <optional>
#include <vector>

namespace coalesce
{
  /// A kernel W on a periodic box. If W has a limit far away, grad W is summed
  /// over all its images; otherwise the nearest image alone counts.
  ///
  /// A kernel that rises from one side to the other, as a driver's look ahead
  /// does, has no periodic antiderivative. So the result is the gradient of a
  /// periodic function, plus a constant.
  template <int dim>
  class PeriodicKernel
  {
  public:
    /// The images within a period's length are taken from @p near_value, which
    /// may stand for W's means over cells. The @p profile must outlive this
    /// object.
    PeriodicKernel(const KernelProfile &profile,
                   KernelFunction       near_value,
                   const Axes<dim>     &axes);

    PeriodicKernel(const PeriodicKernel &) = delete;
    PeriodicKernel &
    operator=(const PeriodicKernel &) = delete;

    /// The periodic function, within half a period of the origin.
    double
    operator()(const Position &offset) const;

    /// The constant part of the gradient, along @p axis.
    double
    mean_slope(const int axis) const
    {
      return mean_slopes[axis];
    }

    /// What the sum of W has beyond the periodic function. Only the energy sees
    /// it.
    double
    constant() const
    {
      return offset_of_sum;
    }

    /// Whether the nearest image leaves a jump that no constant slope removes.
    bool
    has_seam() const
    {
      return seam;
    }

  private:
    /// A smooth cut-off for a sum that converges slowly. By Poisson's formula,
    /// what it leaves out is a constant, up to exp(-(pi width/period)^2).
    struct Window
    {
      double width;

      double
      operator()(double distance) const;

      double
      radius() const
      {
        return 12 * width;
      }
    };

    enum class Images
    {
      /// Within the longest period, without the offset itself.
      near,
      far
    };

    /// The sum of a @p function over those @p images that lie @p within a
    /// distance, for the cells of the @p axes. The @p tolerance is relative to
    /// the variation of W.
    ImageSum<dim>
    sum_over(Images           images,
             KernelFunction   function,
             const Axes<dim> &axes,
             double           within,
             double           tolerance) const;

    /// W as the sum takes it: less a baseline that makes the terms small.
    double
    term(const Position &image, double value, const Window &cut) const;

    /// From near_value() at the origin, smoothly to W itself where the far
    /// images begin.
    double
    near_term(const Position &image) const;

    void
    require_convergence(Axes<dim> axes) const;

    void
    measure_slopes();

    /// The integral over all space of what the window and the baseline leave
    /// out.
    double
    integral_left_out() const;

    /// A few offsets in general position.
    std::vector<Position>
    probes() const;

    const KernelProfile    &profile;
    KernelFunction          near_value;
    std::array<double, dim> periods;
    double                  longest_period;

    /// Of width zero if all images within W's range are summed.
    Window                window    = {0};
    double                radius    = 0;
    std::array<double, 2> baselines = {};

    /// Both are empty unless W has a limit.
    std::optional<ImageSum<dim>> near_sum;
    std::optional<ImageSum<dim>> far_sum;

    /// The slopes that are taken off the sum to make it periodic.
    std::array<double, dim> tilts         = {};
    std::array<double, dim> mean_slopes   = {};
    double                  offset_of_sum = 0;
    bool                    seam          = false;
  };
} // namespace coalesce

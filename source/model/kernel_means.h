#pragma once

#include "model/kernel_profile.h"

#include <string>
#include <vector>

namespace coalesce
{
  /// The mean of W over the box with these @p sides around @p center, which is
  /// either the origin or at least a side away from it along some axis. It is
  /// right for any shape of the box, and however much of W lies close to the
  /// origin. Throws an InputError if W is not integrable there.
  template <int dim>
  double
  box_mean(const KernelProfile           &kernel,
           const Position                &center,
           const std::array<double, dim> &sides);

  /// How much of W's shape near the origin is lost on its values at the
  /// multiples of @p step, as a fraction of its variation. That is 0 for a cone
  /// or a parabola, 0.01 for an exponential whose length is one step, and 0.6
  /// for a very short one.
  double
  sampling_error(const KernelFunction &kernel, const Position &step);

  /// The warning for a kernel with this sampling_error(), if it deserves one.
  void
  warn_if_unresolved(double sampling_error, std::vector<std::string> &warnings);

  /// The distances, up to @p n_steps times @p step, at which W has a jump or a
  /// peak that its values at the multiples of the step miss.
  std::vector<double>
  hidden_details(const KernelFunction &kernel,
                 const Position       &step,
                 std::size_t           n_steps);

  /// The mean over a box from many samples, for one that holds such a detail.
  template <int dim>
  double
  fine_box_mean(const KernelProfile           &kernel,
                const Position                &center,
                const std::array<double, dim> &sides);

  /// The share of a kernel's means in the mixture with its point values that a
  /// mesh uses. The values give a Dirac mass its exact jump, and the means give
  /// W its exact integral.
  double
  share_of_means(double sampling_error);
} // namespace coalesce

#pragma once

#include "base/axis.h"
#include "base/communicator.h"
#include "model/point_kernel.h"

#include <deal.II/base/point.h>
#include <deal.II/base/tensor.h>

#include <vector>

namespace coalesce
{
  /// Sums of a kernel over point masses, at those points, by the fast multipole
  /// method. Every rank gives all points, does a share of the sums, and gets
  /// all. A mass does not feel itself.
  template <int dim>
  struct PointSums
  {
    using Points = std::vector<dealii::Point<dim>>;

    /// Of grad W.
    std::vector<dealii::Tensor<1, dim>>
    gradients(const Points &points, const std::vector<double> &masses) const;

    /// Of W.
    std::vector<double>
    values(const Points &points, const std::vector<double> &masses) const;

    const PointKernel<dim> &kernel;

    /// It holds all points.
    Axes<dim> box;

    /// The |grad W| below which relative errors do not matter.
    double least_slope;

    Communicator communicator;
  };
} // namespace coalesce

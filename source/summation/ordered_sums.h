#pragma once

#include <coalesce/model/potential.h>

#include <vector>

// Running sums of exponentials over point masses in 1D, in O(N). The positions
// x ascend, and the masses add up to a given total.
namespace coalesce
{
  /// Set @p field at each mass to that of all the others. @p decays is work
  /// space.
  void
  ordered_field(const ExponentialSum      &kernel,
                const std::vector<double> &x,
                const std::vector<double> &masses,
                double                     total,
                std::vector<double>       &decays,
                double                    *field);

  /// -1/2 sum_ij m_i m_j W(x_i - x_j).
  double
  ordered_energy(const ExponentialSum      &kernel,
                 const std::vector<double> &x,
                 const std::vector<double> &masses,
                 double                     total);
} // namespace coalesce

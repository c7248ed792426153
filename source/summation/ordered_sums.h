#pragma once

#include <coalesce/model/potential.h>

#include "base/sum.h"

#include <cmath>
#include <vector>

// Running sums of exponentials over point masses in 1D, in O(N). The positions
// x ascend, and the masses add up to a given total.
namespace coalesce
{
  /// Set @p field at each mass to that of all the others. @p decays is work
  /// space.
  inline void
  ordered_field(const ExponentialSum      &kernel,
                const std::vector<double> &x,
                const std::vector<double> &masses,
                const double               total,
                std::vector<double>       &decays,
                double *const              field)
  {
    const std::size_t n = x.size();
    Sum               before;
    for (std::size_t i = 0; i < n; ++i)
      {
        field[i] =
          kernel.newtonian * ((total - masses[i]) / 2 - before.value());
        before += masses[i];
      }

    decays.resize(kernel.terms.empty() ? 0 : n);
    for (const auto &[weight, length] : kernel.terms)
      {
        double sum = 0;
        for (std::size_t i = 1; i < n; ++i)
          {
            decays[i] =
              x[i] == x[i - 1] ? 1 : std::exp((x[i - 1] - x[i]) / length);
            sum = decays[i] * (sum + masses[i - 1]);
            field[i] -= weight / length * sum;
          }
        sum = 0;
        for (std::size_t i = n - 1; i > 0; --i)
          {
            sum = decays[i] * (sum + masses[i]);
            field[i - 1] += weight / length * sum;
          }
      }
  }

  /// -1/2 sum_ij m_i m_j W(x_i - x_j).
  inline double
  ordered_energy(const ExponentialSum      &kernel,
                 const std::vector<double> &x,
                 const std::vector<double> &masses,
                 const double               total)
  {
    Sum    energy;
    double before = 0;
    for (std::size_t i = 1; i < x.size(); ++i)
      {
        before += masses[i - 1];
        energy +=
          kernel.newtonian / 2 * (x[i] - x[i - 1]) * before * (total - before);
      }
    for (const auto &[weight, length] : kernel.terms)
      {
        double sum = 0;
        for (std::size_t i = 0; i < x.size(); ++i)
          {
            sum = i == 0 ? 0 :
                           std::exp((x[i - 1] - x[i]) / length) *
                             (sum + masses[i - 1]);
            energy += -weight * masses[i] * (sum + masses[i] / 2);
          }
      }
    return energy.value();
  }
} // namespace coalesce

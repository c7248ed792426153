#include "discretization/support.h"

#include <algorithm>

namespace coalesce
{
  void
  Support::copy(const double *const values, double *const destination) const
  {
    std::size_t done = 0;
    for (const Interval &interval : ranges)
      {
        std::fill(destination + done, destination + interval.begin, 0.);
        std::copy(values + interval.begin,
                  values + interval.end,
                  destination + interval.begin);
        done = interval.end;
      }
    std::fill(destination + done, destination + n_cells, 0.);
  }
} // namespace coalesce

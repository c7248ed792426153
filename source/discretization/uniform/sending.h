#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/dirac_indicator.h"

namespace coalesce
{
  /// Set @p sent to what one velocity sends towards i + @p step, from some @p
  /// cells of a line and from the layer upwind of them. Both arrays start at
  /// those cells. With a
  /// @p drift, the @p indicator has found the Dirac masses.
  inline void
  find_sent(const Scheme                        scheme,
            const StreamingScheme::Drift *const drift,
            const DiracIndicator               &indicator,
            const kernels::Sending             &sending,
            const std::ptrdiff_t                step,
            const Interval                      cells,
            const double *const                 values,
            double *const                       sent)
  {
    const std::ptrdiff_t n    = cells.size();
    const std::ptrdiff_t from = step > 0 ? -step : 0;
    const std::ptrdiff_t to   = step > 0 ? n : n - step;
    if (scheme != Scheme::second_order)
      return kernels::scale(
        sending.courant, values + from, to - from, sent + from);

    // Apart, the cells keep their alignment.
    const std::ptrdiff_t upwind = step > 0 ? from : n;
    kernels::limited_sending(values, step, sending, n, sent);
    kernels::limited_sending(
      values + upwind, step, sending, std::abs(step), sent + upwind);
    if (drift == nullptr)
      return;

    const std::ptrdiff_t begin = cells.begin;
    for (const DiracIndicator::Range &range : indicator.ranges())
      {
        const std::ptrdiff_t first = std::max(range.first - begin, from);
        const std::ptrdiff_t last  = std::min(range.last - begin, to);
        if (first < last)
          kernels::blend_sending(indicator.weights(begin + first),
                                 values + first,
                                 step,
                                 telescoping_steepness(drift->law),
                                 sending,
                                 last - first,
                                 sent + first);
      }
  }
} // namespace coalesce

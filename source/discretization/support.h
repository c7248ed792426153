#pragma once

#include <coalesce/base/archive.h>

#include "base/interval.h"

#include <algorithm>
#include <vector>

namespace coalesce
{
  /// The cells that are worth visiting. After blow-up nearly all others hold
  /// next to nothing: they keep what they have and exchange nothing, so the
  /// mass stays exact. This class itself stands for all cells, for good.
  class Support
  {
  public:
    explicit Support(const std::size_t n_cells)
      : n_cells(n_cells)
      , ranges{{0, n_cells}}
    {}
    virtual ~Support() = default;

    const std::vector<Interval> &
    intervals() const
    {
      return ranges;
    }

    /// Follow the @p density. Call before every step.
    virtual void
    update(const double * /*density*/)
    {}

    /// Visit all cells until the next update(), which then looks at all.
    virtual void
    reset()
    {}

    virtual void
    serialize(Archive & /*archive*/)
    {}

    /// Copy the visited cells of @p values, and zeros for the others.
    void
    copy(const double *const values, double *const destination) const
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

  protected:
    std::size_t           n_cells;
    std::vector<Interval> ranges;
  };
} // namespace coalesce

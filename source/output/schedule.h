#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/model/sections.h>

#include "base/limits.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  /// Whether two times differ by no more than a script's sum or fifteen digits
  /// may make them.
  inline bool
  is_same_time(const double first, const double second)
  {
    return std::abs(first - second) <= 1e-12 * std::max(first, second);
  }

  /// The times of the snapshots, ascending from zero to the end time. Throws
  /// an InputError for times beyond it.
  inline std::vector<double>
  snapshot_times(const double end, const Sections::Output &output)
  {
    std::vector<double> times = output.times;
    for (double &time : times)
      if (is_same_time(time, end))
        time = end;
      else if (time > end)
        throw InputError("Output/Times",
                         to_text(time) + " is after the end time " +
                           to_text(end) +
                           "; remove it, or run longer. If that is a decimal "
                           "comma, type a point");

    // Fifteen digits turn 0.30000000000000004 into 0.3, and give runs with
    // the same interval the same times.
    for (unsigned int k = 1; output.times.empty() && k < output.snapshots; ++k)
      times.push_back(
        to_number(rounded(end * k / output.snapshots, 15)).value_or(0));
    times.insert(times.end(), {0., end});
    std::sort(times.begin(), times.end());
    times.erase(std::unique(times.begin(), times.end(), is_same_time),
                times.end());
    if (times.size() > limits::snapshots + 1)
      throw InputError("Output/Times",
                       "more than " + to_text(limits::snapshots) +
                         " snapshots; list fewer");
    return times;
  }
} // namespace coalesce

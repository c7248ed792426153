#pragma once

#include <coalesce/model/sections.h>

namespace coalesce
{
  /// Whether two times differ by no more than a script's sum or fifteen digits
  /// may make them.
  bool
  is_same_time(double first, double second);

  /// The times of the snapshots, ascending from zero to the end time. Throws
  /// an InputError for times beyond it.
  std::vector<double>
  snapshot_times(double end, const Sections::Output &output);
} // namespace coalesce

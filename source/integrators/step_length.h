#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/model/sections.h>

namespace coalesce
{
  /// For a run whose steps have shrunk to @p dt.
  RunError
  collapse_of_steps(double dt);

  /// Throw that if steps of @p longest would never fill @p time_left.
  void
  require_progress(double longest, double time_left);

  /// The next of the fewest equal steps of at most @p longest that fill
  /// @p time_left. No step is then much shorter than the others.
  double
  even_step(double longest, double time_left);

  /// The fixed step of @p time, or the rest of @p time_left.
  double
  fixed_step(const Sections::Time &time, double time_left);

  /// Throw an InputError if the fixed step is past the positivity @p limit, or
  /// if steps that short would never reach the end.
  void
  check_time_step(const Sections::Time &time, double limit);

} // namespace coalesce

#include "integrators/step_length.h"

#include <coalesce/base/exceptions.h>

#include "base/limits.h"
#include "base/text.h"
#include "discretization/schemes.h"

#include <cmath>

namespace coalesce
{
  RunError
  collapse_of_steps(const double dt)
  {
    return RunError("the time step has shrunk to " + rounded(dt) +
                    ", or a value is no longer finite");
  }

  void
  require_progress(const double longest, const double time_left)
  {
    if (!(time_left <= limits::time_steps * longest))
      throw collapse_of_steps(longest);
  }

  double
  even_step(const double longest, const double time_left)
  {
    return time_left /
           std::max(1., std::ceil(time_left / longest * (1 - step_slack / 2)));
  }

  double
  fixed_step(const Sections::Time &time, const double time_left)
  {
    return time_left <= time.time_step * (1 + step_slack / 2) ? time_left :
                                                                time.time_step;
  }

  void
  check_time_step(const Sections::Time &time, const double limit)
  {
    // The limit is rounded down, so that the advice can be followed.
    if (time.time_step > limit * (1 + step_slack / 2))
      throw InputError(
        "Time/Time step",
        to_text(time.time_step) +
          " is past the scheme's positivity limit; use at most " +
          rounded(limit * (1 - 5e-4), 4) + ", or 0 for automatic steps");
    const double step =
      time.time_step > 0 ? time.time_step : time.cfl_number * limit;
    if (time.end_time > limits::time_steps * step)
      throw InputError(time.time_step > 0 ? "Time/Time step" : "Time/End time",
                       "steps of " + rounded(step, 3) +
                         " would take more than 1e12 to reach the end; shorten "
                         "the run, or rescale the problem");
  }
} // namespace coalesce

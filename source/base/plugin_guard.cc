#include "base/plugin_guard.h"

#include <coalesce/base/exceptions.h>

#include "base/reductions.h"

namespace coalesce
{
  void
  PluginGuard::check_in()
  {
    if (!is_running)
      return;
    if (!shared_failure)
      shared_failure = exception_of([&] { meet(nullptr, false); });
    if (shared_failure)
      std::rethrow_exception(shared_failure);
  }

  void
  PluginGuard::meet(const std::exception_ptr &error, const bool has_left) const
  {
    const int mine[2]   = {error ? 1 : 0, has_left ? 1 : 0};
    int       counts[2] = {};
    MPI::sum(mine, communicator.get(), counts);
    if (counts[0] > 0)
      communicator.share_failure(error);
    if (0 < counts[1] && counts[1] < communicator.size())
      throw RunError(
        "a plugin made a collective call on some ranks only; make it on all, "
        "outside any condition on the rank or its cells");
  }
} // namespace coalesce

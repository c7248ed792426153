#pragma once

#include <coalesce/base/exceptions.h>

#include "base/communicator.h"
#include "base/reductions.h"

#include <exception>

namespace coalesce
{
  /// Runs a user's code, which may throw on some ranks only while the others go
  /// on to one of our collective calls. Each such call first checks in, and so
  /// does a rank that has left the code; the failure is then thrown on all.
  class PluginGuard
  {
  public:
    explicit PluginGuard(Communicator communicator)
      : communicator(std::move(communicator))
    {}

    template <typename Work>
    void
    run(const Work &work)
    {
      if (communicator.size() == 1)
        return work();

      is_running                     = true;
      shared_failure                 = nullptr;
      const std::exception_ptr error = exception_of(work);
      is_running                     = false;
      if (shared_failure)
        std::rethrow_exception(shared_failure);
      meet(error, true);
    }

    /// Call at the start of every collective function that such code can call.
    void
    check_in()
    {
      if (!is_running)
        return;
      if (!shared_failure)
        shared_failure = exception_of([&] { meet(nullptr, false); });
      if (shared_failure)
        std::rethrow_exception(shared_failure);
    }

  private:
    /// Throw on all ranks if any has an @p error, or if only some have left the
    /// code.
    void
    meet(const std::exception_ptr &error, const bool has_left) const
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

    Communicator       communicator;
    bool               is_running = false;
    std::exception_ptr shared_failure;
  };
} // namespace coalesce

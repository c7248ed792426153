#pragma once

#include "base/communicator.h"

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
    check_in();

  private:
    /// Throw on all ranks if any has an @p error, or if only some have left the
    /// code.
    void
    meet(const std::exception_ptr &error, bool has_left) const;

    Communicator       communicator;
    bool               is_running = false;
    std::exception_ptr shared_failure;
  };
} // namespace coalesce

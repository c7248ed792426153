#pragma once

#include "base/communicator.h"

namespace coalesce
{
  /// Runs a user's code, which may throw on some ranks only while the others go
  /// on to one of our collective calls. Each such call first checks in, and so
  /// does a rank that has left the code; the failure is then thrown on all.
  class PluginGuard
  {
  public:
    template <typename Work>
    void
    run(const Communicator &communicator, const Work &work)
    {
      if (communicator.size() == 1)
        return work();

      ranks          = &communicator;
      shared_failure = nullptr;
      std::exception_ptr error;
      try
        {
          work();
        }
      catch (...)
        {
          error = std::current_exception();
        }
      ranks = nullptr;
      if (shared_failure)
        std::rethrow_exception(shared_failure);
      communicator.share_failure(error);
    }

    /// Call at the start of every collective function that such code can call.
    void
    check_in()
    {
      if (ranks == nullptr)
        return;
      if (shared_failure)
        std::rethrow_exception(shared_failure);
      try
        {
          ranks->share_failure(nullptr);
        }
      catch (...)
        {
          shared_failure = std::current_exception();
          throw;
        }
    }

  private:
    const Communicator *ranks = nullptr;
    std::exception_ptr  shared_failure;
  };
} // namespace coalesce

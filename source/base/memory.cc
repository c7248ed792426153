#include "base/memory.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>

namespace coalesce
{
  double
  control_group_limit(const std::filesystem::path &root)
  {
    // A line is `number:controllers:group`, with no controllers in version 2.
    double        lowest = std::numeric_limits<double>::infinity();
    std::ifstream groups(root / "proc/self/cgroup");
    for (std::string line; std::getline(groups, line);)
      {
        const std::size_t first  = line.find(':');
        const std::size_t second = line.find(':', first + 1);
        if (second == std::string::npos)
          continue;
        const std::vector<std::string> controllers =
          split(line.substr(first + 1, second - first - 1), ",");
        if (!controllers.empty() && !contains(controllers, "memory"))
          continue;

        const std::filesystem::path top =
          root / "sys/fs/cgroup" / (controllers.empty() ? "" : "memory");
        for (auto group =
               std::filesystem::path(line.substr(second + 1)).relative_path();
             ;
             group = group.parent_path())
          {
            if (double limit = 0; std::ifstream(top / group /
                                                (controllers.empty() ?
                                                   "memory.max" :
                                                   "memory.limit_in_bytes")) >>
                                  limit)
              lowest = std::min(lowest, limit);
            if (group.empty())
              break;
          }
      }
    return lowest;
  }



  double
  available_bytes(const Communicator &communicator)
  {
    const double machine =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
    const double share =
      std::min(machine, control_group_limit()) / communicator.size_on_node();
    rlimit limit = {};
    return getrlimit(RLIMIT_AS, &limit) == 0 ?
             std::min<double>(share, limit.rlim_cur) :
             share;
  }

  void
  require_bytes(const double        bytes,
                const Communicator &communicator,
                const std::string  &parameter,
                const std::string  &remedy)
  {
    const double available = available_bytes(communicator);
    communicator.together([&] {
      if (bytes > available)
        throw InputError(parameter,
                         "the run needs about " + rounded(bytes / 1e9, 3) +
                           " GB of memory on each rank, and there are " +
                           rounded(available / 1e9, 3) + " GB; " + remedy);
    });
  }
} // namespace coalesce

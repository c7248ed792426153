#include "simulator/memory.h"

#include <coalesce/base/exceptions.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <limits>

namespace coalesce
{
  namespace
  {
    /// This rank's share of the machine's and the container's memory, within
    /// the process's own limit.
    double
    available_bytes(const int ranks_on_node)
    {
      const double machine =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGE_SIZE);
      const double share =
        std::min(machine, control_group_limit()) / ranks_on_node;
      rlimit limit = {};
      return getrlimit(RLIMIT_AS, &limit) == 0 ?
               std::min<double>(share, limit.rlim_cur) :
               share;
    }
  } // namespace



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
        if (!controllers.empty() &&
            std::count(controllers.begin(), controllers.end(), "memory") == 0)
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



  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 const bool            writes_output)
  {
    const std::vector<std::string> &formats = settings.output.formats;
    const bool                      has_vtu =
      writes_output && std::count(formats.begin(), formats.end(), "vtu") > 0;
    const bool has_matrix = settings.diffusion.coefficient > 0 ||
                            settings.potential->elliptic_equation();

    const double cells     = mesh.n_local_cells;
    const double for_vtu   = has_vtu ? cells * 550 * mesh.dimension : 0;
    const double for_mesh  = cells * (150 + (has_matrix ? 400 : 0)) + for_vtu;
    const double for_model = settings.model == Model::kinetic ?
                               cells * settings.kinetic.velocities * 8 :
                             settings.model == Model::particles ?
                               settings.particles.count * 200. :
                               0;
    const double needed    = for_mesh + for_model;
    const double available = available_bytes(mesh.communicator.size_on_node());

    mesh.communicator.together([&] {
      if (needed > available)
        throw InputError(for_model <= for_mesh ? "Mesh/Cells" :
                         settings.model == Model::kinetic ?
                                                 "Kinetic/Velocities" :
                                                 "Particles/Count",
                         "the run needs about " + rounded(needed / 1e9, 3) +
                           " GB of memory on each rank, and there are " +
                           rounded(available / 1e9, 3) +
                           " GB; use fewer cells, velocities or particles" +
                           (needed - for_vtu <= available ?
                              ", or set Output/Formats = csv" :
                              ""));
    });
  }



} // namespace coalesce

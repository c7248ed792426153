#pragma once

#include "base/archive.h"
#include "output/files.h"

#include <functional>

namespace coalesce
{
  /// The last two checkpoints of a run. All members are collective.
  class Checkpoints
  {
  public:
    using Serialize = std::function<void(Archive &)>;

    /// Gives a damaged file that a checkpoint counts on, or an empty path.
    using FindDamage = std::function<Path(Archive &)>;

    /// @p used_values are the run's parameters, as lines `path = value`.
    Checkpoints(const Communicator &communicator,
                std::size_t         first_cell,
                std::size_t         n_local_cells,
                std::size_t         n_cells,
                const Path         &folder,
                std::string         used_values);

    void
    save(const Serialize &serialize) const;

    /// Load the newest checkpoint that is whole, with its frames, and return
    /// whether there is any. Throws an InputError if all are damaged, or if it
    /// belongs to another problem.
    bool
    load(const Serialize          &serialize,
         const FindDamage         &find_damage,
         std::vector<std::string> &warnings) const;

  private:
    /// The file to load; empty if there is none.
    std::string
    choose(const FindDamage         &find_damage,
           std::vector<std::string> &warnings) const;
    void
    compare_parameters(const std::string &saved_values) const;

    Communicator communicator;
    std::size_t  first_cell;
    std::size_t  n_local_cells;
    std::size_t  n_cells;
    Path         newest;
    Path         previous;
    std::string  used_values;
  };
} // namespace coalesce

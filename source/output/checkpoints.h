#pragma once

#include "discretization/discretization.h"
#include "output/checkpoint_format.h"
#include <coalesce/base/archive.h>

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

    /// The run's parameters and the defaults of all, as lines `path = value`.
    struct Parameters
    {
      std::string used_values;
      std::string default_values;
    };

    Checkpoints(const Discretization &mesh,
                const Path           &folder,
                Parameters            parameters);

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
    CellRange    cells;
    Path         newest;
    Path         previous;
    Parameters   parameters;
  };
} // namespace coalesce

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

    /// What a checkpoint says of its run besides the parameters.
    struct Notes
    {
      bool is_population = false;

      /// That of a term which has stopped the run, with a final slash. Its
      /// parameters may change.
      std::string faulty_section;

      /// See Sections::Adaptivity.
      bool has_nested_cells = false;

      /// The name of the kinetic model's splitting. It is not saved from here,
      /// but with the parameters.
      std::string splitting = {};
    };

    /// Those of the newest checkpoint in a @p folder that is whole, if there is
    /// one.
    static std::optional<Notes>
    notes_in(const Path &folder, const Communicator &communicator);

    static Notes
    notes_in(Archive &archive);

    void
    save(const Notes &notes, const Serialize &serialize) const;

    /// The newest checkpoint that is whole, with its frames; empty if there is
    /// none. Throws an InputError if all are damaged, or if it belongs to
    /// another problem.
    std::string
    find(const FindDamage         &find_damage,
         std::vector<std::string> &warnings) const;

    /// Load from that @p file, for the mesh's present cells.
    void
    read(const std::string &file, const Serialize &serialize) const;

    /// Drop a damaged newer file, lest the next save put it in the place of
    /// this one.
    void
    continue_from(const std::string &file) const;

  private:
    /// find(), on the root.
    std::string
    choose(const FindDamage         &find_damage,
           std::vector<std::string> &warnings) const;
    void
    compare_parameters(const std::string &saved_values,
                       const std::string &faulty_section) const;

    CellRange
    cells() const
    {
      return {mesh.first_cell, mesh.n_local_cells, mesh.n_cells};
    }

    const Discretization &mesh;
    Communicator          communicator;
    Path                  newest;
    Path                  previous;
    Parameters            parameters;
  };
} // namespace coalesce

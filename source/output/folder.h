#pragma once

#include "output/files.h"

namespace coalesce
{
  /// The name of a numbered file without its extension: `solution-00012`.
  std::string
  frame_name(const std::string &series, std::size_t index);

  /// The numbered files in @p folder with an index below @p end.
  std::vector<Path>
  frames_before(const Path &folder, std::size_t end);

  /// The copy of a @p species' initial table that `parameters.prm` refers to.
  /// The single species has no name.
  inline std::string
  initial_table_name(const std::string &species)
  {
    return "parameters-density" + (species.empty() ? "" : "-" + species) +
           ".csv";
  }

  /// The file in which a study lists its values.
  constexpr std::string_view study_record_name = ".coalesce-values";

  /// The claim of one run or study on a folder. The file `.coalesce` in it is
  /// locked while this object lives, and says whether the work was finished.
  /// One rank alone holds it.
  class OutputFolder
  {
  public:
    /// Create the folder and lock it; nothing in it changes yet. Throws an
    /// InputError if that is impossible.
    explicit OutputFolder(Path folder);
    ~OutputFolder();
    OutputFolder(const OutputFolder &) = delete;
    OutputFolder &
    operator=(const OutputFolder &) = delete;

    /// Throw the constructor's error for a folder that cannot be written,
    /// without creating anything.
    static void
    check_writable(const Path &path);

    /// Throw an InputError if the folder holds an unfinished run, or files
    /// with our names that no run is known to have written.
    void
    protect_unfinished() const;
    void
    protect_foreign() const;

    /// Whether it has the results of a single run.
    bool
    holds_run() const;

    /// The subfolders with the runs of a study.
    std::vector<std::string>
    study_runs() const;

    /// Remove the files that runs and studies write, and nothing else.
    void
    clear() const;

    /// Do that in one of the study_runs(), and remove it unless it holds
    /// anything else.
    void
    remove_run(const std::string &name) const;

    /// Remove the numbered files from @p first on, and temporary ones.
    void
    clear_frames_from(std::size_t first) const;

    void
    mark_running();
    void
    mark_finished();

  private:
    void
    mark(const std::string &new_state);

    Path        path;
    int         descriptor = -1;
    std::string state;
  };
} // namespace coalesce

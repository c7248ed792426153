#pragma once

#include "output/folder.h"

#include <set>

namespace coalesce
{
  /// The output folder of a study, with a subfolder for each value. The file
  /// `.coalesce-values` lists the values and those that have failed, so that a
  /// study can resume without them. One rank alone holds it.
  class StudyFolder : public OutputFolder
  {
  public:
    StudyFolder(const Path &directory, std::vector<std::string> values);

    /// `run-03-4000`, with nothing from the value that could leave the folder.
    static std::string
    run_name(std::size_t index, const std::string &value);

    /// Before a study resumes, remove the failed runs whose values are gone,
    /// and renumber the others. Throws an InputError, and changes nothing, if
    /// the folder holds any other results that are not those of this study.
    void
    adopt_runs();

    /// List the values. Those that have failed before count as failed until the
    /// study @p is_complete.
    void
    record(const std::vector<std::string> &failed_now, bool is_complete);

  private:
    /// The values of the study that was here. Sets `failed`.
    std::vector<std::string>
    read_record();

    const Path                     directory;
    const std::vector<std::string> values;
    std::set<std::string>          failed;
  };
} // namespace coalesce

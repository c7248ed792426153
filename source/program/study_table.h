#pragma once

#include "input/parameter_file.h"
#include "output/files.h"

#include <map>

namespace coalesce
{
  /// The results of a study, a row for each run.
  class StudyTable
  {
  public:
    explicit StudyTable(const StudySettings &study)
      : study(study)
    {}

    /// The next run has these distances from its reference.
    void
    add_errors(double w1, double w2, double seconds);

    /// The next run of a sweep has its results in this @p folder.
    void
    add_statistics(const Path &folder, double seconds);

    std::string
    csv() const;

    /// For the console.
    std::string
    text() const;

  private:
    const StudySettings &study;

    /// All but `value`. An entry that a run lacks is absent.
    std::vector<std::string>                   columns;
    std::vector<std::map<std::string, double>> rows;
  };
} // namespace coalesce

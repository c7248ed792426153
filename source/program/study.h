#pragma once

#include <coalesce/simulation.h>

#include "base/communicator.h"
#include "input/parameter_file.h"
#include "program/study_table.h"

namespace coalesce
{
  /// Call @p work with a Simulation of the dimension of the @p settings.
  template <typename Work>
  auto
  with_simulation(const Settings         &settings,
                  const Communicator     &communicator,
                  const Work             &work,
                  const RunOptions::Start start = RunOptions::Start::fresh)
  {
    if (settings.dimension == 1)
      return work(Simulation<1>(settings, communicator.get(), start));
    if (settings.dimension == 2)
      return work(Simulation<2>(settings, communicator.get(), start));
    return work(Simulation<3>(settings, communicator.get(), start));
  }

  /// One run for each value of a parameter, and their distances at the end
  /// time from a reference, or their last statistics. The ranks form teams,
  /// which share the runs.
  class Study
  {
  public:
    /// Sets up every run once. A value that is rejected then counts as failed,
    /// unless all are: that is an InputError.
    Study(const ParameterFile &file, const Communicator &communicator);

    /// Throw an InputError if a value was rejected.
    void
    require_valid_values() const;

    /// Returns false if it was asked to stop. If runs have failed, it completes
    /// the others and the table, and then throws a RunError.
    bool
    run(const RunOptions &options);

  private:
    /// Do the @p work for each run of this rank's team that has not failed,
    /// until it returns false. Returns whether no team has stopped so. All
    /// ranks then know all `failures`. Collective.
    bool
    for_own_runs(const std::function<bool(std::size_t)> &work);

    /// The team of the run with this @p index, which is also the rank of that
    /// team's root.
    int
    team_of(std::size_t index) const;

    /// The message of the @p error of the run with this @p index.
    std::string
    describe(std::size_t index, const std::exception_ptr &error) const;

    /// Such as `Mesh/Cells = 100`.
    std::string
    assignment(std::size_t index) const;

    /// Tell the user of a failure, on the rank that @p is_speaker.
    void
    report_failure(std::size_t index, bool is_speaker) const;

    std::vector<std::string>
    failed_values() const;

    /// Do the run with this @p index on the team, or note its failure. Returns
    /// false if it was asked to stop.
    bool
    run_one(std::size_t index, const RunOptions &options);

    /// Collective. Only the root's table is complete.
    StudyTable
    make_table();

    /// The marginals of the particle model for the problem of @p settings.
    /// Collective.
    const std::vector<Measure> &
    particle_reference(const Settings &settings);

    const ParameterFile       &file;
    const StudySettings       &study;
    Communicator               communicator;
    int                        n_teams;
    Communicator               team;
    std::vector<ParameterFile> runs;

    /// For each run, the reason why it has failed, or nothing.
    std::vector<std::string> failures;

    /// For each run, its final marginals and its wall time. Only the root of
    /// its team has them, until the table is made.
    std::vector<std::vector<Measure>> results;
    std::vector<double>               seconds;

    /// The last reference, and the parameters that made it.
    std::vector<Measure> reference;
    std::string          reference_values;
  };
} // namespace coalesce

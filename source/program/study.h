#pragma once

#include <coalesce/simulation.h>

#include "base/communicator.h"
#include "input/parameter_file.h"
#include "output/folder.h"

namespace coalesce
{
  /// Call @p work with a Simulation of the dimension of the @p settings.
  template <typename Work>
  auto
  with_simulation(const Settings     &settings,
                  const Communicator &communicator,
                  const Work         &work)
  {
    if (settings.dimension == 1)
      return work(Simulation<1>(settings, communicator.get()));
    if (settings.dimension == 2)
      return work(Simulation<2>(settings, communicator.get()));
    return work(Simulation<3>(settings, communicator.get()));
  }

  /// One run for each value of a parameter, and their distances at the end
  /// time from a reference, or their last statistics. The ranks form teams,
  /// which share the runs.
  class Study
  {
  public:
    /// Sets up every run once, so that a bad last value is refused before the
    /// first run starts.
    Study(const ParameterFile &file, const Communicator &communicator);

    /// Returns false if it was asked to stop.
    bool
    run(const RunOptions &options);

  private:
    /// Do the @p work for each run of this rank's team, until it returns false.
    /// Returns whether no team has stopped so. Collective.
    bool
    for_own_runs(const std::function<bool(std::size_t)> &work) const;

    /// Throw an InputError unless all in @p folder belongs to this study.
    void
    require_own(const OutputFolder &folder) const;

    /// The particle model for the problem of @p settings, far finer than any
    /// run.
    Settings
    reference_settings(Settings settings) const;
    /// Its marginals. Collective.
    const std::vector<Measure> &
    particle_reference(const Settings &settings);

    const ParameterFile       &file;
    const StudySettings       &study;
    Communicator               communicator;
    int                        n_teams;
    Communicator               team;
    std::vector<ParameterFile> runs;

    /// The last reference, and the parameters that made it.
    std::vector<Measure> reference;
    std::string          reference_values;
  };
} // namespace coalesce

#pragma once

#include "system/face_velocity.h"
#include "system/signals.h"
#include "system/sources.h"

namespace coalesce
{
  /// The drifts, the reactions and the signals of a population. All members are
  /// collective.
  class PopulationTerms
  {
  protected:
    PopulationTerms(const Settings           &settings,
                    const Discretization     &mesh,
                    std::vector<std::string> &warnings);

    void
    update_velocities(const Unknowns &unknowns, double time, bool limits_step);

    void
    copy_signals(const Unknowns &source, Unknowns &destination) const;

    const Discretization              &mesh;
    const Sections::Time               time_settings;
    const std::vector<Species>         species;
    CoefficientContext                 context;
    const std::unique_ptr<DriftScheme> drift_scheme;
    std::deque<Drift>                  drifts;
    Reactions                          reactions;
    Signals                            signals;

    /// Null for a signal that no species follows.
    SignalGradients gradients;
  };
} // namespace coalesce

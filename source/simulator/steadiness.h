#pragma once

#include "input/species.h"
#include "integrators/time_stepper.h"

namespace coalesce
{
  /// Tells when every species and signal changes more slowly than `Time/Steady
  /// tolerance` times its norm.
  class Steadiness
  {
  public:
    Steadiness(const Settings &settings, const Discretization &mesh)
      : mesh(mesh)
      , tolerance(settings.time.steady_tolerance)
      // The density of a kinetic start may rest while its flux builds up.
      , earliest(settings.model == Model::kinetic ?
                   10 * settings.kinetic.relaxation_time :
                   0)
      , before(unknowns_of(settings).size())
    {}

    /// Call before each step.
    void
    remember(TimeStepper &stepper)
    {
      for (std::size_t k = 0; k < before.size(); ++k)
        before[k].assign(stepper.unknown(k),
                         stepper.unknown(k) + mesh.n_local_cells);
    }

    /// After a step of length @p dt to @p time. One whose change would be lost
    /// in the rounding says nothing. Collective.
    bool
    is_reached(TimeStepper &stepper, const double time, const double dt) const
    {
      bool is_steady = time >= earliest && tolerance * dt > 1e-16;
      for (std::size_t k = 0; k < before.size() && is_steady; ++k)
        is_steady = mesh.distance(stepper.unknown(k), before[k].data()) <=
                    tolerance * dt * mesh.norm(before[k].data());
      return is_steady;
    }

  private:
    const Discretization            &mesh;
    double                           tolerance;
    double                           earliest;
    std::vector<std::vector<double>> before;
  };
} // namespace coalesce

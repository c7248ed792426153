#pragma once

#include "system/point_velocity.h"
#include "system/signals.h"

namespace coalesce
{
  /// A System discretized to high order, for smooth solutions. All members are
  /// collective.
  class SmoothSystem final : public DiscreteSystem
  {
  public:
    /// Throws an InputError for what has no such order.
    SmoothSystem(const System         &system,
                 const Discretization &mesh,
                 SmoothScheme         &scheme);

    /// d_t of one unknown.
    struct Rate
    {
      /// Its cell averages; empty for an elliptic signal.
      AlignedArray values;

      /// Their mean, without the rounding errors of the fluxes.
      double mean = 0;

      /// The stiff part is at most second_order Laplace - zeroth_order.
      double second_order = 0;
      double zeroth_order = 0;
    };

    /// Set the signals of the @p state to the averages of their initial values.
    void
    set_initial_values(Unknowns &state);

    /// Solve for the elliptic signals of the @p state, and set the `rates`.
    /// Returns false if the former do not converge, or if a law has a kink or a
    /// jump.
    bool
    evaluate(Unknowns &state, double time);

    /// How far a cell is past the density at which a mobility vanishes, as
    /// minus that mobility; zero if none is.
    double
    overfill(const Unknowns &state, double time);

    HelmholtzSolver &
    solver(const std::size_t index) override
    {
      return *solvers[index];
    }

    const Unknowns &
    samples(const Unknowns & /*state*/) const override
    {
      return points;
    }

    void
    resample(std::size_t index, const Unknowns &state) override;

    const double *
    averages(const double *samples) override;

    std::vector<Rate> rates;

    /// At the last evaluation: the most cells that a species crossed in unit
    /// time, of those whose drift outweighs their diffusion across a cell.
    double transport_rate = 0;

  private:
    void
    set_balance(std::size_t   index,
                const double *values,
                const double *source,
                double       *result) override;

    SmoothScheme &scheme;

    /// For each unknown.
    std::vector<SmoothScheme::Ends>               ends;
    std::vector<std::unique_ptr<HelmholtzSolver>> solvers;
    Unknowns                                      points;

    PointVelocity::Workspace  workspace;
    std::deque<PointVelocity> velocities;
    Signals                   signals;
  };
} // namespace coalesce

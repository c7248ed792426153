#pragma once

#include "system/finite_volume_system.h"

namespace coalesce
{
  /// The forward Euler step of the species of a system, which keeps their
  /// masses and their signs. Runge-Kutta methods are built from it.
  ///
  /// To an integrator, the right-hand side has three parts. The transport is
  /// always explicit. A stiff part of each species can be linearly implicit,
  /// which makes Heun's method ROS2. The local part acts within each cell, and
  /// can be split off. All members are collective.
  class EulerStages
  {
  public:
    using Stage = Advection::Stage;

    /// The inverse of the step that each part allows if it is explicit.
    struct Rates
    {
      /// For each species.
      std::vector<double> transport;
      std::vector<double> stiff;

      double local = 0;
    };

    /// How a step takes the parts.
    struct Treatment
    {
      /// For each species.
      std::vector<bool> is_stiff_part_implicit;

      bool splits_local_part = false;
    };

    enum class Outcome
    {
      done,
      too_long,
      emptied_by_local_part
    };

    explicit EulerStages(FiniteVolumeSystem &system);

    /// Find the velocities of a @p state, and its `rates`. Unless it @p
    /// measures anew, those that change slowly are kept.
    void
    prepare(const Unknowns &state, double time, bool measures);

    bool
    has_stiff_part() const
    {
      return std::any_of(system.diffusions.begin(),
                         system.diffusions.end(),
                         [](const auto &part) { return part != nullptr; });
    }

    /// Whether the rates may have changed quickly since they were measured.
    bool
    needs_measuring() const;

    /// Whether the transport allows a step in the present velocities, with no
    /// margin for their change.
    bool
    admits(double dt);

    /// For one species with a stiff part: the step in which level sets move
    /// half a cell. This takes the first stage of the transport for a step of
    /// length @p trial, and try_stage() then makes that of any shorter one from
    /// it.
    double
    predict_accurate_step(double trial, const Unknowns &start, Unknowns &stage);

    /// Take a @p stage of a step from @p start, in the velocities of the @p
    /// source.
    Outcome
    try_stage(Stage            stage,
              const Treatment &treatment,
              double           dt,
              const Unknowns  &start,
              const Unknowns  &source,
              double           time,
              Unknowns        &result);

    /// Advance the species by the local part alone, with the signals held.
    void
    integrate_local_part(const double time,
                         const double duration,
                         Unknowns    &state)
    {
      system.sources.integrate(time, duration, state);
    }

    /// The rates that change slowly.
    void
    serialize(Archive &archive);

    Rates rates;

    /// Whether the local part was much stronger in the last second stage than
    /// in the first.
    bool has_local_part_jumped = false;

  private:
    bool
    try_transport(Stage           stage,
                  double          dt,
                  const Unknowns &source,
                  Unknowns       &result);

    FiniteVolumeSystem &system;
    const double        laplace_rate;
    double              pressure_rate = 0;

    /// That of the coefficients, when they were measured.
    unsigned int revision = 0;

    /// That of predict_accurate_step(), while its stage lasts; else zero.
    double trial_step = 0;

    /// The largest magnitude of each source in the last stage.
    std::vector<double> source_sizes;
  };
} // namespace coalesce

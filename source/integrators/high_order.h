#pragma once

#include "integrators/step_method.h"
#include "integrators/trajectory.h"
#include "system/finite_volume_system.h"
#include "system/smooth_system.h"

namespace coalesce
{
  /// Krogstad's exponential Runge-Kutta method of fourth order. The stiff part
  /// of each rate is exact in the Laplacian's modes, and all else is explicit.
  /// It declines a step from or to a state that is rough.
  class HighOrderSteps final : public PreferredMethod
  {
  public:
    HighOrderSteps(FiniteVolumeSystem    &system,
                   const LongStepSchemes &schemes,
                   Trajectory            &trajectory,
                   const Sections::Time  &settings);

    void
    improve_start() override;

    bool
    begin_step(double time, double time_left, bool continues) override;

    double
    plan(const Step &wanted) override;

    Attempt
    attempt(const Step &step) override;

    void
    accept(const Step &step) override;

    void
    reject(const Attempt &attempt) override
    {
      n_failures += attempt.has_result ? 0 : 1;
    }

    void
    serialize(Archive &archive) override;

  private:
    /// An unknown y with d_t y = F = L y + N. Without diffusion, its cells
    /// serve as its modes.
    struct Series
    {
      std::size_t unknown;
      bool        is_spectral;

      /// L in each mode.
      AlignedArray linear = {};

      /// dt phi_k(dt L/2) for k = 1, 2, and dt phi_k(dt L) for k = 1, 2, 3.
      std::array<AlignedArray, 2> half  = {};
      std::array<AlignedArray, 3> whole = {};

      /// F at the start, and at the result.
      AlignedArray first_rate = {};
      AlignedArray last_rate  = {};

      /// A stage less the start.
      AlignedArray change = {};

      /// N at the second to the fourth stage, less that at the start.
      std::array<AlignedArray, 3> gains = {};

      /// Those of SmoothSystem::Rate at the start.
      double second_order = 0;
      double zeroth_order = 0;
    };

    double
    roughness(const Unknowns &state);

    /// Set each `last_rate`.
    bool
    find_rates(Unknowns &state, double time);

    /// Make the last rates the first.
    void
    adopt_rates();

    void
    prepare_weights(Series &one, double dt) const;

    /// Set the `change` for the stage with this index; the last is the result.
    static void
    combine_stages(Series &one, unsigned int stage);

    /// Set `next`. Returns the share of a species that cells lacked; nothing if
    /// a stage has no rates.
    std::optional<double>
    take_stages(double time, double dt);

    double
    error_of(Series &one, const Unknowns &state);

    /// The norm of the function with these @p modes, as an error.
    double
    norm_of(const Series &one, const AlignedArray &modes);

    const Sections::Time settings;
    Trajectory          &trajectory;

    /// The same equations, for what needs no high order.
    FiniteVolumeSystem &system;

    /// At the start of the step.
    std::vector<Amplification> amplifications;

    const Discretization               &mesh;
    const LongStepSchemes              &schemes;
    const std::unique_ptr<SmoothScheme> scheme;
    SmoothSystem                        equations;
    std::vector<Series>                 series;
    Unknowns                            next;
    AlignedArray                        cells;

    /// SmoothSystem::transport_rate at the start; nothing until the first rates
    /// are known.
    std::optional<double> transport_rate;

    /// The attempts of the present step that had no result.
    unsigned int n_failures = 0;
  };
} // namespace coalesce

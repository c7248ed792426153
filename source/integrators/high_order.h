#pragma once

#include "integrators/step_method.h"
#include "system/smooth_system.h"

namespace coalesce
{
  /// Krogstad's exponential Runge-Kutta method of fourth order. Constant
  /// diffusion and decay are exact in the Laplacian's modes, and all else is
  /// explicit. It declines a step from or to a state that is rough.
  class HighOrderSteps final : public LongSteps
  {
  public:
    HighOrderSteps(const Settings        &settings,
                   const Discretization  &mesh,
                   const LongStepSchemes &schemes);

    bool
    improve_start(Unknowns &state) override;

    std::optional<double>
    try_step(Unknowns &state,
             bool      continues,
             double    time,
             double    time_left) override;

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

      /// Those of SmoothRates::Rate at the start.
      double diffusivity = 0;
      double decay       = 0;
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

    /// Set `next`, and return the error in units of the allowed one; nothing if
    /// the result is unfit.
    std::optional<double>
    attempt(const Unknowns &state, double time, double dt);

    double
    excess_of(Series &one, const Unknowns &state);

    /// The norm of the function with these @p modes.
    double
    norm_of(const Series &one, const AlignedArray &modes);

    const Sections::Time                settings;
    const Discretization               &mesh;
    const LongStepSchemes              &schemes;
    const std::unique_ptr<SmoothScheme> scheme;
    SmoothRates                         equations;
    std::vector<Series>                 series;
    Unknowns                            next;
    AlignedArray                        cells;

    /// SmoothRates::drift_rate at the start; nothing until the first rates are
    /// known.
    std::optional<double> drift_rate;

    double proposed_step = 0;
  };
} // namespace coalesce

#pragma once

#include "operators/diffusion_stages.h"
#include "populations/drift.h"
#include "populations/reactions.h"
#include "populations/signals.h"
#include "time_stepping/step_control.h"
#include "time_stepping/time_stepper.h"

namespace coalesce
{
  /// Species and signals with all their terms. A step is one of Heun's method
  /// for the species, with the signals solved for at each stage. Diffusion that
  /// would shorten it much is implicit, and so stiff a reaction is split off. A
  /// step that fails leaves the state as it was.
  class PopulationStepper final : public TimeStepper
  {
  public:
    /// All unknowns are zero until start() or a checkpoint sets them.
    PopulationStepper(const Settings &settings, const Discretization &mesh);

    /// Begin with one of the @p densities for each species.
    void
    start(const std::vector<std::vector<double>> &densities);

    double
    advance(double time, double time_left) override;

    std::vector<NamedVector>
    state() override;

    void
    serialize(Archive &archive) override;

    void
    carry_over(Archive &archive) override;

    const double *
    density() override;

    const double *
    unknown(const std::size_t index) override
    {
      return now[index].begin();
    }

    CellDrift
    cell_drift(double time) override;

    double
    energy(double time) override;

    std::string
    method() const override;

    double
    n_unknowns() const override
    {
      return mesh.n_cells * now.size();
    }

  private:
    struct Plan
    {
      double dt;

      /// The limit for a step in which all is explicit.
      double explicit_limit;

      /// Whether stability has set the length.
      bool is_at_limit;
      bool splits_reactions;

      /// For each species.
      std::vector<bool> diffuses_implicitly;
    };

    enum class Outcome
    {
      done,
      too_long,
      too_fast,
      emptied_by_reaction
    };

    double
    take_step(double time, double time_left);

    void
    update_velocities(const Unknowns &unknowns, double time, bool limits_step);

    /// Find the rates that limit explicit steps, at the present state.
    void
    measure(double time);

    Plan
    make_plan(double time, double time_left, bool must_split);

    /// Set `next`, from the velocities of `now`.
    Outcome
    try_step(const Plan &plan, double time);

    /// One of Heun's stages for all species, from the velocities of @p source.
    Outcome
    try_stage(const Plan     &plan,
              bool            is_first,
              const Unknowns &start,
              const Unknowns &source,
              double          time,
              Unknowns       &result);

    /// For each species, whether its mobility has a cell past the full state,
    /// at its last evaluation or else in @p unknowns.
    std::vector<bool>
    overfull_species(const Unknowns *unknowns, double time);

    /// The largest of StepControl::excess().
    double
    excess_of(const Plan &plan, double target);

    [[noreturn]] void
    give_up(double dt) const;

    /// A singular term can hold the steps just above what give_up() accepts.
    void
    warn_if_stalled(double time);

    void
    serialize_steps(Archive &archive);

    const Discretization                       &mesh;
    const Settings::Time                        time_settings;
    const Scheme                                scheme;
    const std::vector<Species>                  species;
    TermContext                                 context;
    const std::unique_ptr<DriftScheme>          drift_scheme;
    std::deque<Drift>                           drifts;
    std::vector<std::optional<DiffusionStages>> diffusions;
    Reactions                                   reactions;
    Signals                                     signals;
    std::vector<bool>                           evolves;
    SignalGradients                             gradients;
    const double                                laplace_rate;
    bool                                        is_always_examined;

    /// At the start of the last step and of this one; Heun's first stage, and
    /// the result.
    Unknowns before;
    Unknowns now;
    Unknowns stage;
    Unknowns next;

    /// If the reactions are split off: the states after their first half and
    /// before their second.
    Unknowns reacted;
    Unknowns transported;

    StepControl control;
    double      reaction_rate = 0;
    double      pressure_rate = 0;
    bool        was_split     = false;

    /// The steps in a row that were as short as the time can resolve.
    unsigned int n_shortest_steps = 0;

    /// Whether a reaction was much stronger in the second stage than in the
    /// first.
    bool                has_reaction_leapt = false;
    std::vector<double> reaction_sizes;

    /// For warn_if_stalled().
    struct
    {
      std::uint64_t n_steps     = 0;
      double        time        = -HUGE_VAL;
      bool          is_reported = false;
    } stall;

    std::vector<double> total;
    bool                is_total_known = false;
  };
} // namespace coalesce

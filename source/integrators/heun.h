#pragma once

#include "integrators/accuracy_monitor.h"
#include "integrators/system_stepper.h"
#include "operators/diffusion_stages.h"

namespace coalesce
{
  /// The macroscopic model of a population. A step is one of Heun's method
  /// for the species, with the signals solved for at each stage. Diffusion that
  /// would shorten it much is implicit, and so stiff a reaction is split off.
  class MacroscopicPopulation final : public PopulationStepper
  {
  public:
    MacroscopicPopulation(const Settings &settings, const Discretization &mesh);

    void
    replace_unknowns(const Unknowns &unknowns, const double dt) override
    {
      PopulationStepper::replace_unknowns(unknowns, dt);
      control.accept(dt, {}, false);
    }

    void
    serialize(Archive &archive) override;

    double
    energy(double time) override;

    std::string
    method() const override;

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

    void
    prepare_first_step() override;

    double
    take_step(double time, double time_left) override;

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

    /// For each species, the Mobility::overfill() at its last evaluation or
    /// else in @p unknowns.
    std::vector<double>
    overfills(const Unknowns *unknowns, double time);

    /// The largest of StepControl::excess().
    double
    excess_of(const Plan &plan, double target);



    /// A singular term can hold the steps just above what give_up() accepts.
    void
    warn_if_stalled(double time);

    void
    serialize_steps(Archive &archive) override;

    const Scheme                                scheme;
    std::vector<std::optional<DiffusionStages>> diffusions;
    std::vector<bool>                           evolves;

    const double laplace_rate;
    bool         is_always_examined;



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
  };
} // namespace coalesce

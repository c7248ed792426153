#pragma once

#include "integrators/system_stepper.h"
#include "operators/local_equilibrium.h"
#include "operators/unsplit_stages.h"

namespace coalesce
{
  /// The kinetic model of a population. The reactions are split off in Strang's
  /// way. The signals are solved for twice: for a prediction of the densities,
  /// to give the velocities at the end of the step, and then for the result.
  class KineticPopulation final : public PopulationStepper
  {
  public:
    KineticPopulation(const Settings &settings, const Discretization &mesh);

    std::vector<NamedVector>
    state() override;

    void
    carry_over(Archive &archive) override;

    /// Of all species together.
    DistributionData *
    distribution() override;

    const VelocityNodes *
    velocity_nodes() const override
    {
      return &nodes;
    }

    std::string
    method() const override;

    double
    n_unknowns() const override
    {
      return mesh.n_cells * (species.size() * (nodes.count - 1) + now.size());
    }

  private:
    /// The distribution of one species at the start of a step, and as it
    /// proceeds.
    struct Distributions
    {
      std::unique_ptr<DistributionData> now;
      std::unique_ptr<DistributionData> next;

      /// Only without splitting.
      std::unique_ptr<DistributionData> stage;
    };

    void
    prepare_first_step() override;

    double
    take_step(double time, double time_left) override;

    void
    serialize_steps(Archive &archive) override
    {
      archive.number("last step", last_dt);
    }

    void
    get_cell_values(std::size_t  index,
                    unsigned int axis,
                    double      *field,
                    double      *velocity) override;

    double
    step_limit() const;

    /// The fraction of f that one relaxation of a split step replaces.
    double
    split_fraction(double dt) const;

    /// Set `next`. Returns false if the signals need a shorter step.
    bool
    try_step(double time, double dt);

    /// Let the species of `next` react. What a species gains is shared evenly
    /// among its velocities, and what it loses is taken from each in
    /// proportion.
    void
    react(double time, double duration);

    /// Move the species with this @p index by a first stage, or by a whole
    /// split step, and set its density in `stage`.
    void
    begin_transport(std::size_t index, double dt);

    /// Set the signals of `stage` and `next`; returns as try_step() does.
    bool
    predict_signals(double time, double dt);

    /// Complete the transport and the relaxation of all species, at the time @p
    /// end.
    void
    end_transport(double end, double dt);

    /// Set the target of @p f from the last velocities of the species with this
    /// @p index. Returns what tells its Dirac masses, if it can have any.
    std::optional<StreamingScheme::Drift>
    set_target(std::size_t index, DistributionData &f);

    /// For an equilibrium other than the linear response. As with LawTables,
    /// which tables serve depends on the present @p field alone.
    LocalEquilibrium &
    equilibrium_for(const FaceVector &field);

    const Sections::Kinetic         kinetic;
    const VelocityNodes             nodes;
    std::vector<Distributions>      distributions;
    std::map<int, LocalEquilibrium> equilibria;

    /// One of the two.
    std::unique_ptr<StreamingScheme> streaming;
    std::unique_ptr<UnsplitStages>   unsplit;

    /// The densities as they will be after the step, to first order.
    Unknowns                          predicted;
    double                            last_dt = 0;
    std::unique_ptr<DistributionData> sum;
  };
} // namespace coalesce

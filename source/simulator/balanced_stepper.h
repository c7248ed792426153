#pragma once

#include "integrators/system_stepper.h"
#include <coalesce/model/settings.h>

#include "simulator/memory_archive.h"

namespace coalesce
{
  /// Lets the ranks share the cells that a stepper in 1D visits, however
  /// few those are. The steps are then taken by a second stepper with other
  /// boundaries between the ranks. Everyone else sees the mesh as it was, so
  /// users' vectors stay valid.
  class BalancedStepper final : public TimeStepper
  {
  public:
    /// Whether a run skips empty cells in all its work, and has ranks to share
    /// the others.
    static bool
    is_of_use(const Settings       &settings,
              const System         &system,
              const Discretization &mesh);

    /// For a fused SystemStepper at time zero, whose density has this @p mass.
    BalancedStepper(Settings                     settings,
                    System                       system,
                    const Discretization        &mesh,
                    std::unique_ptr<TimeStepper> stepper,
                    double                       mass);

    double
    advance(double time, double time_left) override;

    std::vector<NamedVector>
    state() override
    {
      return shown().state();
    }

    void
    serialize(Archive &archive) override;

    const double *
    density() override;

    CellDrift
    cell_drift(const double time) override
    {
      return shown().cell_drift(time);
    }

    double
    energy(const double time) override
    {
      return shown().energy(time);
    }

    DistributionData *
    distribution() override
    {
      return shown().distribution();
    }

    const VelocityNodes *
    velocity_nodes() const override
    {
      return original->velocity_nodes();
    }

    const FunctionTable *
    velocity_law() override
    {
      return original->velocity_law();
    }

    std::string
    method() const override
    {
      return original->method();
    }

    std::string
    summary() const override;

    double
    n_unknowns() const override
    {
      return original->n_unknowns();
    }

  private:
    /// The first cell of each rank, and the end.
    using Cuts = std::vector<std::size_t>;

    TimeStepper &
    working() const
    {
      return balanced ? *balanced : *original;
    }

    /// The original, brought up to date.
    TimeStepper &
    shown();

    /// Nothing if the present ones are good enough.
    std::optional<Cuts>
    better_cuts() const;

    /// Go on with a second stepper that has these cuts, and the @p records of
    /// the working stepper.
    void
    move_to(const Cuts &new_cuts, MemoryArchive &records);

    void
    copy_state(TimeStepper   &destination,
               const Cuts    &its_cuts,
               MemoryArchive &records);

    const Settings        settings;
    const System          system;
    const Discretization &mesh;
    const double          mass;

    const std::unique_ptr<TimeStepper> original;
    Cuts                               original_cuts;
    bool                               is_original_current = true;

    std::shared_ptr<const Discretization> balanced_mesh;
    std::unique_ptr<TimeStepper>          balanced;
    Cuts                                  cuts;

    /// The balanced stepper's density on the original's cells; empty until it
    /// is asked for.
    std::vector<double> shown_density;

    /// What a checkpoint said of the balanced stepper, which the next step is
    /// to make.
    std::optional<std::pair<Cuts, MemoryArchive>> loaded;

    std::uint64_t n_steps = 0;
    unsigned int  n_moves = 0;
  };
} // namespace coalesce

#pragma once

#include <coalesce/postprocessor.h>

#include "base/plugin_guard.h"
#include "integrators/time_stepper.h"
#include "simulator/clock.h"

namespace coalesce
{
  /// Shows the present state of a TimeStepper. What takes work is computed when
  /// it is first asked for, and kept until forget().
  class StepperSnapshot final : public Snapshot
  {
  public:
    /// All but the @p settings must outlive this object.
    StepperSnapshot(const Settings       &settings,
                    const Discretization &mesh,
                    TimeStepper          &stepper,
                    const Clock          &clock,
                    PluginGuard          &guard);

    /// From now on, show @p another stepper on the same Discretization.
    void
    show(TimeStepper &another)
    {
      stepper = &another;
      forget();
    }

    /// Call whenever the state has changed.
    void
    forget()
    {
      known = {};
    }

    double
    time() const override
    {
      return clock.time();
    }
    std::uint64_t
    step() const override
    {
      return clock.step();
    }
    unsigned int
    dimension() const override
    {
      return mesh.dimension;
    }
    MPI_Comm
    communicator() const override
    {
      return mesh.communicator.get();
    }
    std::size_t
    n_cells() const override
    {
      return mesh.n_local_cells;
    }
    Position
    cell_center(const std::size_t cell) const override
    {
      return mesh.cell_center(cell);
    }
    double
    cell_volume(const std::size_t cell) const override
    {
      return mesh.cell_volume(cell);
    }
    CellValues
    density() const override
    {
      return {stepper->density(), n_cells()};
    }
    const std::vector<std::string> &
    species_names() const override
    {
      return species;
    }

    const std::vector<std::string> &
    signal_names() const override
    {
      return signals;
    }

    CellValues
    values(const std::string &name) const override;

    const std::vector<VelocityNode> &
    velocity_nodes() const override
    {
      return nodes;
    }
    const Clusters *
    particles() const override
    {
      return stepper->particles();
    }

    double
    integral(const CellValues &values) const override;
    CellValues
    field(unsigned int axis) const override;
    CellValues
    velocity(unsigned int axis) const override;
    double
    energy() const override;
    std::vector<double>
    distribution(std::size_t node) const override;
    std::vector<double>
    flux(unsigned int axis) const override;

  private:
    void
    require_axis(unsigned int axis) const;
    const CellDrift &
    drift() const;
    DistributionData &
    kinetic_values() const;

    const Discretization     &mesh;
    TimeStepper              *stepper;
    const Clock              &clock;
    PluginGuard              &guard;
    std::vector<VelocityNode> nodes;
    std::vector<std::string>  unknowns;
    std::vector<std::string>  species;
    std::vector<std::string>  signals;

    struct Known
    {
      /// Its lists are empty until it is known.
      CellDrift             drift;
      std::optional<double> energy;
      DistributionData     *distribution = nullptr;
    };
    mutable Known known;
  };
} // namespace coalesce

#pragma once

#include <coalesce/postprocessor.h>

#include "base/plugin_guard.h"
#include "input/species.h"
#include "integrators/time_stepper.h"
#include "operators/distribution_data.h"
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
                    PluginGuard          &guard)
      : mesh(mesh)
      , stepper(&stepper)
      , clock(clock)
      , guard(guard)
      , unknowns(unknowns_of(settings))
      , species(unknowns.begin(), unknowns.begin() + settings.species.size())
      , signals(unknowns.end() - settings.signals.size(), unknowns.end())
    {
      if (const VelocityNodes *const velocities = stepper.velocity_nodes())
        for (unsigned int index = 0; index < velocities->count; ++index)
          nodes.push_back(
            {velocities->velocities[velocities->nodes_of(index).first],
             velocities->width_of(index)});
    }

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
    values(const std::string &name) const override
    {
      const std::size_t index =
        std::find(unknowns.begin(), unknowns.end(), name) - unknowns.begin();
      if (index == unknowns.size())
        throw RunError("a postprocessor asks for " + in_quotes(name) +
                       "; this run has " + join(unknowns, ", "));
      return {stepper->unknown(index), n_cells()};
    }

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
    integral(const CellValues &values) const override
    {
      if (values.size() != n_cells())
        throw RunError("a postprocessor integrates " +
                       std::to_string(values.size()) + " values on " +
                       std::to_string(n_cells()) +
                       " cells; give one for each of this rank's cells");
      guard.check_in();
      return mesh.integral(values.data());
    }

    CellValues
    field(const unsigned int axis) const override
    {
      require_axis(axis);
      return drift().field[axis];
    }

    CellValues
    velocity(const unsigned int axis) const override
    {
      require_axis(axis);
      return drift().velocity[axis];
    }

    double
    energy() const override
    {
      if (!known.energy)
        {
          guard.check_in();
          known.energy = stepper->energy(time());
        }
      return *known.energy;
    }

    std::vector<double>
    distribution(const std::size_t node) const override
    {
      DistributionData &f = kinetic_values();
      if (node >= nodes.size())
        throw RunError("a postprocessor asks for the velocity node " +
                       std::to_string(node) + "; the " +
                       std::to_string(nodes.size()) + " count from 0");
      std::vector<double> values(n_cells());
      f.get_values(node, values.data());
      return values;
    }

    std::vector<double>
    flux(const unsigned int axis) const override
    {
      require_axis(axis);
      std::vector<double> values(n_cells());
      kinetic_values().get_flux(axis, values.data());
      return values;
    }

  private:
    void
    require_axis(const unsigned int axis) const
    {
      if (axis >= dimension())
        throw RunError("a postprocessor asks for the axis " +
                       std::to_string(axis) + " with Dimension = " +
                       std::to_string(dimension()) + "; they count from 0");
    }

    const CellDrift &
    drift() const
    {
      if (known.drift.field.empty())
        {
          guard.check_in();
          known.drift = stepper->cell_drift(time());
        }
      return known.drift;
    }

    DistributionData &
    kinetic_values() const
    {
      if (nodes.empty())
        throw InputError("Postprocess/Postprocessors",
                         "a postprocessor asks for f, which only the kinetic "
                         "model has; leave it out, or set Model = kinetic");
      if (known.distribution == nullptr)
        {
          guard.check_in();
          known.distribution = stepper->distribution();
        }
      return *known.distribution;
    }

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

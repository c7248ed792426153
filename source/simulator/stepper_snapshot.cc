#include "simulator/stepper_snapshot.h"

#include "input/species.h"
#include "operators/distribution_data.h"

namespace coalesce
{
  StepperSnapshot::StepperSnapshot(const Settings       &settings,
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

  double
  StepperSnapshot::integral(const CellValues &values) const
  {
    if (values.size() != n_cells())
      throw RunError("a postprocessor integrates " +
                     std::to_string(values.size()) + " values on " +
                     std::to_string(n_cells()) +
                     " cells; give one for each of this rank's cells");
    guard.check_in();
    return mesh.integral(values.data());
  }

  Snapshot::CellValues
  StepperSnapshot::values(const std::string &name) const
  {
    const std::size_t index =
      std::find(unknowns.begin(), unknowns.end(), name) - unknowns.begin();
    if (index == unknowns.size())
      throw RunError("a postprocessor asks for " + in_quotes(name) +
                     "; this run has " + join(unknowns, ", "));
    return {stepper->unknown(index), n_cells()};
  }

  Snapshot::CellValues
  StepperSnapshot::field(const unsigned int axis) const
  {
    require_axis(axis);
    return drift().field[axis];
  }

  Snapshot::CellValues
  StepperSnapshot::velocity(const unsigned int axis) const
  {
    require_axis(axis);
    return drift().velocity[axis];
  }

  double
  StepperSnapshot::energy() const
  {
    if (!known.energy)
      {
        guard.check_in();
        known.energy = stepper->energy(time());
      }
    return *known.energy;
  }

  std::vector<double>
  StepperSnapshot::distribution(const std::size_t node) const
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
  StepperSnapshot::flux(const unsigned int axis) const
  {
    require_axis(axis);
    std::vector<double> values(n_cells());
    kinetic_values().get_flux(axis, values.data());
    return values;
  }

  void
  StepperSnapshot::require_axis(const unsigned int axis) const
  {
    if (axis >= dimension())
      throw RunError("a postprocessor asks for the axis " +
                     std::to_string(axis) + " with Dimension = " +
                     std::to_string(dimension()) + "; they count from 0");
  }

  const CellDrift &
  StepperSnapshot::drift() const
  {
    if (known.drift.field.empty())
      {
        guard.check_in();
        known.drift = stepper->cell_drift(time());
      }
    return known.drift;
  }

  DistributionData &
  StepperSnapshot::kinetic_values() const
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
} // namespace coalesce

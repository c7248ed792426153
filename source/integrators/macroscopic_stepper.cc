#include "integrators/macroscopic_stepper.h"

#include "integrators/high_order.h"
#include "integrators/implicit.h"
#include "integrators/step_length.h"

namespace coalesce
{
  MacroscopicStepper::MacroscopicStepper(const System         &statement,
                                         const Discretization &mesh,
                                         const Methods        &data)
    : SystemStepper(statement, mesh, data)
    , heun(system, trajectory, data.time.cfl_number)
    , fluxes(name_fluxes(system.fluxes.scheme,
                         system.fluxes.velocity_discretization))
  {
    make_controller(heun);
    if (!data.has_preferred_method())
      return;
    const auto &schemes = dynamic_cast<const LongStepSchemes &>(mesh);
    if (data.macroscopic.scheme == Scheme::high_order)
      controller->preferred =
        std::make_unique<HighOrderSteps>(statement,
                                         mesh,
                                         schemes,
                                         trajectory,
                                         data.time,
                                         system.context.revision);
    else
      controller->preferred = std::make_unique<ImplicitSteps>(
        system, schemes, trajectory, data.time.tolerance);
  }

  void
  MacroscopicStepper::prepare_first_step()
  {
    first_limit = heun.transport_limit(0, data.time.time_step > 0);
    if (controller->preferred)
      controller->preferred->improve_start();
  }

  void
  MacroscopicStepper::check_steps()
  {
    // The transport does not limit the steps of a preferred method.
    Sections::Time explicit_steps = data.time;
    if (controller->preferred)
      explicit_steps.time_step = 0;
    check_time_step(explicit_steps, first_limit);
  }

  void
  MacroscopicStepper::serialize_steps(Archive &archive)
  {
    if (system.is_fused)
      return;
    archive.number("last step", trajectory.last_dt);
    controller->serialize_steps(archive);
    heun.serialize(archive);
  }

  std::string
  MacroscopicStepper::method() const
  {
    return (controller->preferred ? controller->preferred->description : "") +
           fluxes + system.describe_methods();
  }
} // namespace coalesce

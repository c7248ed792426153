#pragma once

#include "integrators/heun.h"
#include "integrators/high_order.h"
#include "integrators/implicit.h"
#include "integrators/step_length.h"
#include "integrators/system_stepper.h"

namespace coalesce
{
  /// The macroscopic model: Heun's method, and steps of high order or implicit
  /// ones where they are asked for and suit the state.
  class MacroscopicStepper final : public SystemStepper
  {
  public:
    MacroscopicStepper(const System         &statement,
                       const Discretization &mesh,
                       const Methods        &data)
      : SystemStepper(statement, mesh, data)
      , heun(system,
             trajectory,
             data.time.cfl_number,
             !data.has_preferred_method())
      , fluxes(name_fluxes(system.fluxes.scheme,
                           system.fluxes.velocity_discretization))
    {
      make_controller(heun);
      if (!data.has_preferred_method())
        return;
      const auto &schemes = dynamic_cast<const LongStepSchemes &>(mesh);
      if (data.macroscopic.scheme == Scheme::high_order)
        controller->preferred = std::make_unique<HighOrderSteps>(
          system, schemes, trajectory, data.time);
      else
        controller->preferred = std::make_unique<ImplicitSteps>(
          system, schemes, trajectory, data.time.tolerance);
    }

    void
    check_steps() override
    {
      // The transport does not limit the steps of a preferred method.
      check_time_step(data.time,
                      controller->preferred ? HUGE_VAL : first_limit);
    }

    const FunctionTable *
    velocity_law() override
    {
      return system.is_fused ? &system.velocities[0].carried_law(0) : nullptr;
    }

    std::string
    method() const override
    {
      return (controller->preferred ? controller->preferred->description : "") +
             fluxes + system.describe_methods();
    }

  private:
    void
    prepare_first_step() override
    {
      first_limit = heun.transport_limit(0, data.time.time_step > 0);
      if (controller->preferred)
        controller->preferred->improve_start();
    }

    void
    serialize_steps(Archive &archive) override
    {
      if (system.is_fused)
        return;
      archive.number("last step", trajectory.last_dt);
      controller->serialize_steps(archive);
      heun.serialize(archive);
    }

    HeunSteps         heun;
    const std::string fluxes;

    /// That of the transport at time zero.
    double first_limit = 0;
  };
} // namespace coalesce

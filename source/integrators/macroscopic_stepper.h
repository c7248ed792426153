#pragma once

#include "integrators/heun.h"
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
                       const Methods        &data);

    void
    check_steps() override;

    const FunctionTable *
    velocity_law() override
    {
      return system.is_fused ? &system.velocities[0].carried_law(0) : nullptr;
    }

    std::string
    method() const override;

  private:
    void
    prepare_first_step() override;

    void
    serialize_steps(Archive &archive) override;

    HeunSteps         heun;
    const std::string fluxes;

    /// That of the transport at time zero.
    double first_limit = 0;
  };
} // namespace coalesce

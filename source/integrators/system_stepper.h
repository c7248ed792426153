#pragma once

#include "integrators/step_controller.h"
#include "integrators/time_stepper.h"
#include "integrators/trajectory.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// The state of a System on a mesh, as the macroscopic and the kinetic model
  /// share it. All unknowns are zero until start() or an archive sets them. A
  /// step that fails leaves the state as it was.
  class SystemStepper : public TimeStepper
  {
  public:
    /// Begin at time zero with the cell @p values of the first unknowns.
    /// Signals that have an initial value get that.
    void
    start(const std::vector<std::vector<double>> &values);

    /// After start(), throw an InputError if the steps cannot be taken as they
    /// are set.
    virtual void
    check_steps() = 0;

    /// Replace the unknown with this @p index between two steps. Elliptic
    /// signals follow at once.
    virtual void
    set_unknown(std::size_t index, const double *values, double time);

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
      return trajectory.now[index].begin();
    }

    CellDrift
    cell_drift(double time) override;

    double
    energy(const double time) override
    {
      return system.energy(trajectory.now, time);
    }

    double
    n_unknowns() const override
    {
      return mesh.n_cells * system.size();
    }

    bool
    has_kept_preferred_method() const override
    {
      return controller->has_kept_preferred();
    }

    bool
    has_mixed_methods() const override
    {
      return controller->has_mixed_methods();
    }

    bool
    can_change(const double start, const double end) const override
    {
      return system.context.can_change(start, end);
    }

    std::string
    summary() const override
    {
      return controller->summary();
    }

    FiniteVolumeSystem system;
    Trajectory         trajectory;

  protected:
    SystemStepper(const System         &statement,
                  const Discretization &mesh,
                  const Methods        &data);

    /// A derived class must call this, with a @p method that lasts.
    void
    make_controller(StepMethod &method);

    /// Called by start(), once the unknowns are set.
    virtual void
    prepare_first_step() = 0;

    /// What the next step needs to know of the last, on whichever mesh.
    virtual void
    serialize_steps(Archive &archive) = 0;

    /// That of one species in the cells, after an update of the velocities.
    virtual void
    get_velocity(const std::size_t  index,
                 const unsigned int axis,
                 double *const      values)
    {
      system.velocities[index].get_cell_velocities(axis, values);
    }

    /// What the names of an unknown's records start with.
    std::string
    record_prefix(const std::size_t index) const
    {
      return system.is_fused ? "" : system.equation(index).name + ": ";
    }

    /// The name of the fluxes, with a warning if they are the counter-example.
    std::string
    name_fluxes(Scheme scheme, VelocityDiscretization discretization);

    const Discretization         &mesh;
    const Methods                 data;
    std::optional<StepController> controller;

  private:
    /// A singular term can hold the steps just above what the controller
    /// accepts.
    void
    warn_if_stalled(double time, double time_left);

    /// Of all species; empty until it is asked for.
    std::vector<double> total;

    /// Those of this object.
    std::uint64_t n_steps = 0;

    /// For warn_if_stalled().
    struct
    {
      double time        = -HUGE_VAL;
      bool   is_reported = false;
    } stall;
  };

  /// The stepper of the model that the @p data choose. Throws an InputError for
  /// what does not work together.
  std::unique_ptr<SystemStepper>
  make_system_stepper(const System         &system,
                      const Discretization &mesh,
                      const Methods        &data);
} // namespace coalesce

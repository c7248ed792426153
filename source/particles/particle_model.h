#pragma once

#include "integrators/step_controller.h"
#include "integrators/time_stepper.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// What all steppers of particles share: the control of their steps, and
  /// their view on the mesh. Their system has no term but a(u).
  class ParticleModel : public TimeStepper, protected StepMethod
  {
  public:
    struct AdditionalData
    {
      Sections::Time      time;
      Sections::Particles particles;
    };

    double
    advance(double time, double time_left) override;

    std::vector<NamedVector>
    state() override
    {
      return {};
    }

    void
    serialize(Archive &archive) override;

    const double *
    density() override;

    const double *
    unknown(std::size_t index) override;

    CellDrift
    cell_drift(double time) override;

    const Clusters *
    particles() override;

    const FunctionTable *
    velocity_law() override
    {
      return on_mesh.is_fused ? &on_mesh.velocities[0].carried_law(0) : nullptr;
    }

  protected:
    ParticleModel(const System         &system,
                  const Discretization &mesh,
                  const Sections::Time &time);

    /// A derived class must call this with the total @p mass, and the length of
    /// its first step.
    void
    start(double mass, double first_step);

    double
    plan(const Step &wanted) override;

    /// All particles, as users see them.
    virtual Clusters
    make_view() const = 0;

    virtual void
    serialize_particles(Archive &archive) = 0;

    const Discretization &mesh;

  private:
    /// Those about the kernels on the mesh, which particles do not feel.
    std::vector<std::string> mesh_warnings;

  protected:
    /// For the columns of the `solution` tables.
    FiniteVolumeSystem on_mesh;

  private:
    void
    forget_views();

    const Unknowns &
    binned_densities();

    StepController controller;
    double         first_step = 0;

    /// Each is empty until it is asked for.
    Clusters view;

    std::vector<double> total;

    Unknowns binned;
    bool     is_binned = false;
  };

  /// The kernel of a @p system of one species, which may be that of no
  /// interaction.
  std::shared_ptr<const Potential>
  kernel_of(const System &system);
} // namespace coalesce

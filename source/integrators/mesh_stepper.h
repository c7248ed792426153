#pragma once

#include <coalesce/operators/interaction.h>

#include "integrators/time_stepper.h"

namespace coalesce
{
  /// What the macroscopic and the kinetic model share: the field of a density
  /// on a mesh, and the cells that are worth visiting.
  template <int dim>
  class MeshStepper : public TimeStepper
  {
  public:
    const double *
    density() override
    {
      return density_vector().begin();
    }
    CellDrift
    cell_drift(double time) override;

    double
    energy(double time) override;
    void
    serialize(Archive &archive) override;

    /// The cells that the last step visited.
    const Support &
    visited_cells() const
    {
      return *support;
    }

    /// Do not skip empty cells. Call before the first step.
    void
    visit_every_cell();

  protected:
    /// For a density of total @p mass.
    MeshStepper(const Settings              &settings,
                const FiniteVolumeMesh<dim> &mesh,
                double                       mass);

    virtual DistributedVector &
    density_vector() = 0;

    /// Choose the cells to visit in the next step, and set `u` there.
    void
    begin_step();

    /// Set `u` from @p values, on the cells to visit.
    void
    compute_field(const DistributedVector &values);

    /// Set `u` from the present density on all cells, unless that has been
    /// done.
    void
    complete_field();

    /// Call when the density has changed by other means than a step.
    void
    forget_field()
    {
      support->reset();
      is_field_complete = false;
    }

    /// The scheme's name, and a warning if it is the counter-example.
    std::string
    name_scheme(Scheme scheme, VelocityDiscretization discretization);

    const FiniteVolumeMesh<dim> mesh;
    const Sections::Time        time_settings;
    const double                mass;
    InteractionOperator<dim>    interaction;
    FaceField<dim>              u;

  private:
    std::unique_ptr<Support> support;
    bool                     is_field_complete = false;
  };
} // namespace coalesce

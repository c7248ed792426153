#pragma once

#include <coalesce/operators/kinetic.h>

#include "integrators/mesh_stepper.h"

namespace coalesce
{
  /// d_t f + v . grad f = (rho E(v, u) - f)/eps for a single species.
  /// Relaxation keeps rho and u, so the one that closes a step and the one that
  /// opens the next are a single one. The first is owed until the next step or
  /// an output time.
  template <int dim>
  class KineticStepper final : public MeshStepper<dim>
  {
  public:
    KineticStepper(const Settings              &settings,
                   const FiniteVolumeMesh<dim> &mesh,
                   const DistributedVector     &initial_density,
                   double                       mass);

    double
    advance(double time, double time_left) override;

    std::vector<NamedVector>
    state() override;

    void
    serialize(Archive &archive) override;

    void
    carry_over(Archive &archive) override;

    CellDrift
    cell_drift(double time) override;

    DistributionData *
    distribution() override;

    const VelocityNodes *
    velocity_nodes() const override;

    const FunctionTable *
    velocity_law() const override;

    std::string
    method() const override
    {
      return scheme_name + "; field by " + interaction.method();
    }

    double
    n_unknowns() const override
    {
      return static_cast<double>(mesh.discretization().n_cells) *
             f.n_velocities();
    }

  private:
    using MeshStepper<dim>::mesh;
    using MeshStepper<dim>::time_settings;
    using MeshStepper<dim>::interaction;
    using MeshStepper<dim>::u;

    DistributedVector &
    density_vector() override;

    double
    step_limit() const
    {
      return unsplit ? unsplit->step_limit() : streaming->step_limit();
    }

    /// From the present field.
    void
    step(double dt);

    bool
    owes_relaxation() const;

    /// Do the relaxation that is owed, in all cells of @p values.
    void
    settle(Distribution<dim> &values);

    void
    serialize_debt(Archive &archive);

    Splitting               splitting;
    std::string             scheme_name;
    Distribution<dim>       f;
    RelaxationOperator<dim> relaxation;

    /// One of the two.
    std::optional<StreamingOperator<dim>> streaming;
    std::optional<UnsplitOperator<dim>>   unsplit;

    /// Its duration, for Strang's splitting.
    double relaxation_owed = 0;

    /// f with that relaxation, if someone has asked for it since the last step.
    std::optional<Distribution<dim>> settled_f;
  };
} // namespace coalesce

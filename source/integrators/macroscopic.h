#pragma once

#include <coalesce/operators/diffusion.h>
#include <coalesce/operators/transport.h>

#include "integrators/mesh_stepper.h"

namespace coalesce
{
  /// d_t rho + div(a(u) rho) = D Laplace(rho^m).
  template <int dim>
  class MacroscopicStepper final : public MeshStepper<dim>
  {
  public:
    /// The density has the total @p mass.
    MacroscopicStepper(const Settings              &settings,
                       const FiniteVolumeMesh<dim> &mesh,
                       const DistributedVector     &initial_density,
                       double                       mass);

    double
    advance(double time, double time_left) override;

    void
    replace_unknowns(const std::vector<DistributedVector> &unknowns,
                     double /*dt*/) override
    {
      rho.copy_locally_owned_data_from(unknowns[0]);
      this->forget_field();
    }

    std::vector<NamedVector>
    state() override
    {
      return {{"density", &rho}};
    }

    void
    serialize(Archive &archive) override;

    double
    energy(double time) override;

    const FunctionTable *
    velocity_law() const override
    {
      return &transport.law_table();
    }

    std::string
    method() const override;

    double
    n_unknowns() const override
    {
      return mesh.discretization().n_cells;
    }

  private:
    using MeshStepper<dim>::mesh;
    using MeshStepper<dim>::time_settings;
    using MeshStepper<dim>::mass;
    using MeshStepper<dim>::interaction;
    using MeshStepper<dim>::u;

    DistributedVector &
    density_vector() override
    {
      return rho;
    }

    /// As advance(), for an automatic step.
    double
    step_with_diffusion(double time_left);

    /// In one step if possible, or else in halves.
    void
    step_for(double duration);

    void
    step_in_halves(double duration);

    /// One step from the present field. Returns false, with the density
    /// unchanged, if it is too long for one of its stages.
    bool
    try_step(double dt);

    /// Its second half, from `stage`.
    bool
    try_second_stage(double dt);

    /// Returns false, for a step that is too long for the transport; or throws
    /// if the user has fixed it.
    bool
    reject_step();

    double
    stable_step(double time_left) const;

    /// The limit for the fields that a step may meet.
    double
    anticipated_limit() const;

    DistributedVector                     rho;
    TransportOperator<dim>                transport;
    std::optional<DiffusionOperator<dim>> diffusion;
    bool                                  has_one_stage;
    std::string                           scheme_name;

    DistributedVector stage;
    /// The density before the step, which diffusion may reject at its very end.
    DistributedVector start;

    /// The step limit for the strongest field there can be.
    double safe_limit;
    /// Whether a weaker field could allow much longer steps than that.
    bool adapts_step;
  };
} // namespace coalesce

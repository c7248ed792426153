#pragma once

#include <coalesce/operators/kinetic.h>

#include "time_stepping/mesh_stepper.h"

namespace coalesce
{
  /// d_t f + v d_x f = (rho E(v, u) - f)/eps, by splitting. Relaxation keeps
  /// rho and u, so Strang's closing half step and the next opening one are a
  /// single exact relaxation. The half is owed until the next step or an
  /// output time.
  class KineticStepper final : public MeshStepper<1>
  {
  public:
    KineticStepper(const Settings            &settings,
                   const FiniteVolumeMesh<1> &mesh,
                   const DistributedVector   &initial_density,
                   double                     mass);

    double
    advance(double time, double time_left) override;

    std::vector<NamedVector>
    state() override;

    void
    serialize(Archive &archive) override;

    DistributionData *
    distribution() override;

    const VelocityNodes *
    velocity_nodes() const override;

    const FunctionTable *
    velocity_law() const override
    {
      return &relaxation.law_table();
    }

    std::string
    method() const override;

    double
    n_unknowns() const override
    {
      return static_cast<double>(mesh.discretization().n_cells) *
             f.n_velocities();
    }

  private:
    DistributedVector &
    density_vector() override;

    void
    set_initial_values(const Settings::Kinetic &settings,
                       const DistributedVector &density);

    /// Relax in the present field for a @p duration, in all cells.
    void
    relax(double duration, Distribution<1> &values);

    Splitting             splitting;
    std::string           scheme_name;
    Distribution<1>       f;
    RelaxationOperator<1> relaxation;
    StreamingOperator<1>  streaming;
    double                relaxation_owed = 0;

    /// f with that relaxation, if someone has asked for it since the last step.
    std::optional<Distribution<1>> settled_f;
  };
} // namespace coalesce

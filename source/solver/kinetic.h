#pragma once


#include "solver/mesh_solver.h"
#include "solver/streaming.h"

namespace coalesce
{
  /// d_t f + v d_x f = (rho E(v, u) - f)/eps, by splitting. Relaxation keeps
  /// rho and u, so Strang's closing half step and the next opening one are a
  /// single exact relaxation. The half is owed until the next step or an
  /// output time.
  class KineticSolver : public MeshSolver<1>
  {
  public:
    KineticSolver(const Settings     &settings,
                  const Partition<1> &partition,
                  std::string_view    initial_table);

    double
    advance(double time, double time_left) override;
    Snapshot
    snapshot() override;
    void
    serialize(Archive &archive) override;
    const FunctionTable &
    velocity_law() const override
    {
      return relaxation.velocity_law();
    }
    std::string
    method() const override;
    double
    n_unknowns() const override
    {
      return static_cast<double>(partition.n_cells()) * settings.velocities;
    }

  private:
    void
    share_by_expression();

    /// Replace @p fraction of f by the equilibrium, without transport.
    void
    relax(double fraction);

    Settings::Kinetic settings;
    std::string       scheme_name;
    VelocityNodes     nodes;
    Relaxation        relaxation;

    /// Each node's part of the density.
    std::vector<CellVector> parts;
    double                  relaxation_owed = 0;

    Streaming streaming;
  };
} // namespace coalesce

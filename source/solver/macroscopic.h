#pragma once

#include "solver/diffusion.h"
#include "solver/mesh_solver.h"
#include "solver/transport.h"

namespace coalesce
{
  /// d_t rho + div(a(u) rho) = D Laplace(rho^m).
  template <int dim>
  class MacroscopicSolver : public MeshSolver<dim>
  {
  public:
    MacroscopicSolver(const Settings       &settings,
                      const Partition<dim> &partition,
                      std::string_view      initial_table);

    double
    advance(double time, double time_left) override;
    Statistics
    statistics() override;
    const FunctionTable &
    velocity_law() const override
    {
      return law;
    }
    std::string
    method() const override;
    double
    n_unknowns() const override
    {
      return partition.n_cells();
    }

  private:
    using MeshSolver<dim>::partition;
    using MeshSolver<dim>::time_settings;
    using MeshSolver<dim>::rho;
    using MeshSolver<dim>::mass;
    using MeshSolver<dim>::field;
    using MeshSolver<dim>::support;

    using Step = typename Transport<dim>::Step;

    bool
    has_one_stage() const
    {
      return !second_order && !diffusion;
    }

    /// The range of the present field, widened by @p margin and to at least
    /// +-@p least.
    FieldRange<dim>
    field_range(double margin = 0, double least = 0) const;

    /// The range for which automatic steps are chosen.
    FieldRange<dim>
    anticipated_range() const;

    /// @p dt, shortened by rounding's worth if it is at the present field's
    /// limit; nothing if it is past it.
    std::optional<Step>
    admissible(double dt) const;

    double
    automatic_step(double time_left);

    /// One step from the present field. Returns false, with the
    /// density unchanged, if it is too long for one of its stages.
    bool
    try_step(double dt);

    /// In one step if possible, or else in halves.
    void
    step_for(double duration);

    FunctionTable                 law;
    Transport<dim>                transport;
    bool                          second_order;
    std::string                   scheme_name;
    CellVector                    stage;
    std::optional<Diffusion<dim>> diffusion;

    /// The density before the step, which diffusion may reject at its very end.
    std::vector<double> start;

    /// The limit for the strongest field there can be.
    double safe_limit;

    /// Whether a weaker field could allow much longer steps than that.
    bool adapts_step;
  };
} // namespace coalesce

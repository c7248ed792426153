#pragma once

#include "operators/diffusion_stages.h"
#include "system/advection.h"
#include "system/amplification.h"
#include "system/methods.h"
#include "system/signals.h"
#include "system/sources.h"

namespace coalesce
{
  /// A System discretized by finite volumes, on any mesh. All members but the
  /// descriptive ones are collective.
  class FiniteVolumeSystem final : public DiscreteSystem
  {
  public:
    FiniteVolumeSystem(const System             &system,
                       const Discretization     &mesh,
                       const Methods            &data,
                       std::vector<std::string> &warnings);

    /// Call before the first step, and when the total @p mass has been changed
    /// from outside.
    void
    set_mass(double mass);

    /// Choose the cells to visit in the step from this @p state.
    void
    choose_cells(const Unknowns &state)
    {
      if (support)
        support->update(state[0].begin());
    }

    /// Call when the state has changed by other means than such a step.
    void
    forget_cells()
    {
      if (support)
        support->reset();
    }

    /// Do not skip empty cells, until the mass is set anew.
    void
    visit_every_cell()
    {
      if (support)
        support = std::make_unique<Support>(mesh.n_local_cells);
    }

    const Support &
    chosen_cells() const
    {
      return support ? *support : mesh.all_cells;
    }

    /// Find the velocities of a @p state on some @p cells: all, or the chosen
    /// ones.
    void
    update_velocities(const Unknowns &state, double time, const Support &cells);

    /// The same on all cells, with each coefficient replaced by its tangent at
    /// a @p base.
    void
    update_velocities_at_tangent(const Unknowns &base,
                                 const Unknowns &state,
                                 double          time);

    HelmholtzSolver &
    solver(std::size_t index) override;

    /// The integral of F for a species, at the last right_hand_side().
    double
    mass_rate(const std::size_t index)
    {
      return keeps_mass(index) ? 0 :
                                 mesh.integral(source(index)->values.data());
    }

    /// The inverse of the limit of an explicit step for a species, in the
    /// present velocities. This also prepares overfills().
    double
    explicit_rate(std::size_t index, const Unknowns &state, double time);

    /// The second differences of a species over its first ones. That is k dx/2
    /// for a wave number k, and near 1 for a jump or a Dirac mass.
    double
    roughness(std::size_t index, const Unknowns &state);

    std::vector<Amplification>
    amplifications(const Unknowns &state, const double time)
    {
      return find_amplifications(
        statement,
        mesh,
        [this](const std::size_t k) { return source(k); },
        state,
        time,
        horizon);
    }

    /// For each species, how far a cell is past the density at which its
    /// mobility vanishes: in the @p state, or if that is null at the last
    /// update.
    std::vector<double>
    overfills(const Unknowns *state, double time);

    /// Whether a step from those @p before has overfilled a cell in its @p
    /// result.
    bool
    has_overfilled(const std::vector<double> &before,
                   const Unknowns            &result,
                   double                     time);

    /// Interaction, external and internal energy.
    double
    energy(const Unknowns &state, double time);

    /// Those of the signals and the fields, in words.
    std::string
    describe_methods() const;

    /// What the solvers start from, and the chosen cells.
    void
    serialize(Archive &archive);

    /// Whether this is one species with a(u) and diffusion alone. Its field
    /// then has a fixed bound, and without diffusion it is stepped in place and
    /// empty cells are skipped. The equation and its fluxes are the same either
    /// way.
    const bool is_fused;

    const Sections::Macroscopic fluxes;

    /// The time at which the run ends; infinite if that is not known.
    double horizon;

    /// Those of a cube with as many cells, from which the tolerances of
    /// explicit steps follow. A coarse run has the main run's, and its
    /// coarsening.
    const double cells_per_axis;
    const double coarsening;

    /// One for each species. The diffusion is null if there is none.
    std::deque<FaceVelocity>                      velocities;
    std::deque<Advection>                         advections;
    std::vector<std::unique_ptr<DiffusionStages>> diffusions;

    Sources sources;
    Signals signals;

  private:
    void
    set_balance(std::size_t   index,
                const double *values,
                const double *source,
                double       *result) override;

    const std::unique_ptr<DriftScheme> drift_scheme;

    /// By the index of the unknown; null for a species.
    std::vector<std::unique_ptr<DiffusionScheme>> signal_schemes;
    Gradients                                     gradients;

    /// For roughness() of species that do not diffuse; null until it is needed.
    std::unique_ptr<HelmholtzSolver> laplacian;

    /// Null unless the system is_fused.
    std::unique_ptr<Support> support;
  };
} // namespace coalesce

#pragma once

#include "base/anderson.h"
#include "discretization/long_step_schemes.h"
#include "integrators/step_method.h"
#include "system/finite_volume_system.h"

namespace coalesce
{
  /// BDF2 for the very fluxes of the explicit scheme, with the fields implicit
  /// too; a lagging one would hold narrow peaks back. It declines to follow a
  /// Dirac mass or a jump with shorter steps than that scheme's.
  class ImplicitSteps final : public LongSteps, private PopulationTerms
  {
  public:
    /// The terms' @p warnings are needed only for this call.
    ImplicitSteps(const Settings           &settings,
                  const Discretization     &mesh,
                  const LongStepSchemes    &schemes,
                  std::vector<std::string> &warnings);

    std::optional<double>
    try_step(Unknowns &state,
             bool      continues,
             double    time,
             double    time_left) override;

    void
    serialize(Archive &archive) override;

  private:
    /// A species' equation in a step: x = history + weight F(x).
    struct Equation
    {
      std::unique_ptr<DriftPreconditioner> preconditioner;
      AlignedArray                         history;

      /// Minus weight dR/d rho, where that is positive.
      AlignedArray damping;

      double history_mass = 0;

      /// The norm of the first guess.
      double size = 0;
    };

    /// Set `next` to the positive part of the `iterate`, with its signals, and
    /// evaluate the terms there.
    bool
    evaluate_terms(double time);

    /// Set `change` to F of a species with this @p density, after
    /// evaluate_terms(). Returns the inverse of the explicit limit of its
    /// drift.
    double
    find_change(std::size_t index, const double *density);

    void
    prepare_preconditioners(double time);

    /// Set the `image` of the `iterate`, and their scaled difference
    /// `residual`. Returns its size in units of the allowed error.
    double
    find_image(const Unknowns &state);

    /// Set the `predicted` state, and the equations.
    void
    begin_step(const Unknowns &state, double dt);

    double
    excess_of(const Unknowns &state, double dt) const;

    /// Set `next`, and return the error in units of the allowed one; nothing if
    /// there is no solution.
    std::optional<double>
    attempt(const Unknowns &state, double time, double dt);

    /// The length below which a step from @p state is better explicit. Without
    /// a history, also propose the first.
    double
    shortest_step(const Unknowns &state, double time, double time_left);

    double *
    part(Anderson::Vector &vector, const std::size_t index) const
    {
      return vector.begin() + index * mesh.n_local_cells;
    }

    const LongStepSchemes                 &schemes;
    const std::unique_ptr<DiffusionScheme> diffusion;
    std::vector<Equation>                  equations;
    std::vector<bool>                      evolves;
    Anderson                               anderson;

    /// The last two steps and the states at their starts, the latest first. A
    /// step is zero if there was none.
    std::array<double, 2>   past_steps = {};
    std::array<Unknowns, 2> past;
    double                  proposed_step = 0;

    /// Whether the step starts from a peak or a front of a few cells.
    bool is_rough = false;

    /// The inverse of the explicit limit there.
    double explicit_rate = 0;

    double       weight       = 0;
    unsigned int n_iterations = 0;
    Unknowns     predicted;
    Unknowns     next;

    /// All species, one after the other.
    Anderson::Vector iterate;
    Anderson::Vector image;
    Anderson::Vector residual;

    AlignedArray       change;
    AlignedArray       work;
    const AlignedArray zeros;
  };
} // namespace coalesce

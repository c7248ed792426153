#pragma once

#include "integrators/implicit_solver.h"
#include "integrators/step_method.h"
#include "integrators/trajectory.h"

namespace coalesce
{
  /// BDF2 for the same fluxes as the explicit scheme has. The fields are
  /// implicit too, since a lagging one would hold narrow peaks back. It
  /// declines to follow a Dirac mass or a jump with shorter steps than that
  /// scheme's.
  class ImplicitSteps final : public PreferredMethod
  {
  public:
    ImplicitSteps(FiniteVolumeSystem    &system,
                  const LongStepSchemes &schemes,
                  Trajectory            &trajectory,
                  double                 tolerance);

    bool
    begin_step(double time, double time_left, bool continues) override;

    double
    plan(const Step &wanted) override;

    Attempt
    attempt(const Step &step) override;

    void
    accept(const Step &step) override;

    void
    reject(const Attempt &attempt) override;

    void
    serialize(Archive &archive) override;

  private:
    /// Whether a @p density has a peak or a front that is some six cells wide
    /// or less.
    bool
    is_rough(const double *density);

    /// Set the `predicted` state and the solver's history, and return the
    /// weight of F.
    double
    prepare_equations(double dt);

    /// Milne's estimate, from the distance between the result and the
    /// prediction.
    double
    error_of(double dt, double weight) const;

    FiniteVolumeSystem                    &system;
    const Discretization                  &mesh;
    Trajectory                            &trajectory;
    const double                           tolerance;
    ImplicitSolver                         solver;
    const std::unique_ptr<HelmholtzSolver> laplacian;

    /// The last two steps and the states at their starts, the latest first. A
    /// step is zero if there was none.
    std::array<double, 2>   past_steps = {};
    std::array<Unknowns, 2> past;

    /// Of the state from which the step starts: whether it is rough, the
    /// inverse of its explicit limit, and how overfull it is.
    bool                starts_rough  = false;
    double              explicit_rate = 0;
    std::vector<double> overfills;

    /// A shorter step is better explicit.
    double shortest_step = 0;

    Unknowns predicted;
    Unknowns next;
  };
} // namespace coalesce

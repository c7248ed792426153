#pragma once

#include "base/anderson.h"
#include "discretization/long_step_schemes.h"
#include "integrators/incomplete_factors.h"

namespace coalesce
{
  /// Solves x = history + weight F(x) for the species of a system, with its
  /// signals and fields implicit too. It is a quasi-Newton iteration with the
  /// sparse part of the Linearization, which Anderson's acceleration corrects
  /// for all that this leaves out. All members are collective.
  class ImplicitSolver
  {
  public:
    /// The @p tolerance is that of a step.
    ImplicitSolver(FiniteVolumeSystem    &system,
                   const LongStepSchemes &schemes,
                   double                 tolerance);

    /// Beyond this, a shorter step is cheaper.
    static constexpr unsigned int most_iterations = 48;

    /// The history of the species with this @p index, to be set before a solve.
    double *
    history(const std::size_t index)
    {
      return equations[index].history.data();
    }

    /// Set @p next for a step from @p now, starting from a @p guess. The
    /// signals must have begun the step. Returns the mass that cells lacked
    /// before the fluxes were corrected, relative to their species; nothing if
    /// there is no solution.
    std::optional<double>
    solve(double          weight,
          double          time,
          const Unknowns &now,
          const Unknowns &guess,
          Unknowns       &next);

    /// Of the last solve.
    unsigned int n_iterations = 0;

  private:
    /// That of one species.
    struct SpeciesEquation
    {
      IncompleteFactors preconditioner;
      AlignedArray      history;

      /// Minus weight times the diagonal of the Jacobian, where that is
      /// positive.
      AlignedArray damping;

      double history_mass = 0;

      /// The norm of the first iterate.
      double size = 0;
    };

    /// Set @p next to the positive part of the `iterate`, with its signals, and
    /// find the velocities there.
    bool
    adopt_iterate(double time, Unknowns &next);

    void
    prepare_preconditioners(double time, const Unknowns &next);

    /// The mass that the equation gives a species at the last evaluation of F.
    double
    balanced_mass(std::size_t index) const;

    /// Set the `image` of the `iterate`, and their scaled difference
    /// `residual`. Returns its size in units of the allowed error.
    double
    find_image(double time, const Unknowns &now, const Unknowns &next);

    /// Take the accelerated image as the iterate. Returns the size of that
    /// update, likewise.
    double
    accelerate(const Unknowns &now);

    /// Set the species of @p next from the image, and return as solve() does.
    double
    finish(Unknowns &next);

    double *
    part(Anderson::Vector &vector, const std::size_t index) const
    {
      return vector.begin() + index * mesh.n_local_cells;
    }

    FiniteVolumeSystem              &system;
    const Discretization            &mesh;
    const LongStepSchemes           &schemes;
    const double                     tolerance;
    Linearization                    linearization;
    const IncompleteFactors::Pattern pattern;
    std::vector<SpeciesEquation>     equations;
    Anderson                         anderson;
    double                           weight = 0;

    /// All species, one after the other.
    Anderson::Vector iterate;
    Anderson::Vector image;
    Anderson::Vector residual;
  };
} // namespace coalesce

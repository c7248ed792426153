#pragma once

#include <coalesce/system/system.h>

#include "system/coefficient_values.h"

#include <deque>

namespace coalesce
{
  /// A System on a mesh. This class states the right-hand side
  ///
  ///     F = source - div(y v) + D Laplace(y^m) - decay y
  ///
  /// of each equation time_scale d_t y = F, and a derived one has the calculus.
  /// Unknowns are cell averages. Coefficients take their samples, which for
  /// high order are the values at the centers. Members that take arrays are
  /// collective.
  class DiscreteSystem
  {
  public:
    virtual ~DiscreteSystem() = default;

    DiscreteSystem(const DiscreteSystem &) = delete;

    DiscreteSystem &
    operator=(const DiscreteSystem &) = delete;

    std::size_t
    size() const
    {
      return statement.equations().size();
    }

    const Equation &
    equation(const std::size_t index) const
    {
      return statement.equations()[index];
    }

    /// Whether an unknown has a time derivative.
    bool
    evolves(const std::size_t index) const
    {
      return equation(index).time_scale > 0;
    }

    bool
    keeps_mass(const std::size_t index) const
    {
      return !sources[index];
    }

    /// Null for a species that has none.
    CoefficientValues *
    source(const std::size_t index)
    {
      return sources[index] ? &*sources[index] : nullptr;
    }

    /// Set @p result to F of the unknown with this @p index. The velocities and
    /// the samples must be those of the @p state. Where F is linear in that
    /// unknown, it takes the @p values.
    void
    right_hand_side(std::size_t     index,
                    const double   *values,
                    const Unknowns &state,
                    double          time,
                    double         *result);

    /// result += D Laplace(@p power) - decay @p values. @p on_walls may be null
    /// for zeros.
    void
    add_linear_terms(std::size_t   index,
                     const double *values,
                     const double *power,
                     const double *on_walls,
                     double       *result);

    /// Null under Neumann's condition.
    const double *
    wall_values(std::size_t index, double time);

    /// The largest D m y^(m - 1) in the @p state.
    double
    diffusivity(std::size_t index, const Unknowns &state) const;

    /// For an unknown that diffuses.
    virtual HelmholtzSolver &
    solver(std::size_t index) = 0;

    virtual const Unknowns &
    samples(const Unknowns &state) const
    {
      return state;
    }

    /// Call when one unknown of the @p state has changed.
    virtual void
    resample(std::size_t /*index*/, const Unknowns & /*state*/)
    {}

    /// The cell averages of a function with these @p samples. They last until
    /// the next call.
    virtual const double *
    averages(const double *const samples)
    {
      return samples;
    }

    const System          statement;
    const Discretization &mesh;
    const std::size_t     n_species;
    CoefficientContext    context;

  protected:
    /// Throws an InputError if the @p system makes no sense on this @p mesh.
    DiscreteSystem(const System &system, const Discretization &mesh);

    /// Call for each signal, once it has its solver().
    void
    prepare_wall_values(std::size_t index);

    /// result = source - div(values v), for a species. The samples of the @p
    /// source are null if it has none.
    virtual void
    set_balance(std::size_t   index,
                const double *values,
                const double *source,
                double       *result) = 0;

  private:
    std::deque<std::optional<CoefficientValues>> sources;
    std::deque<std::optional<CoefficientValues>> boundary_values;

    /// Empty unless diffusion is nonlinear.
    AlignedArray powers;
  };
} // namespace coalesce

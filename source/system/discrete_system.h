#pragma once

#include <coalesce/system/system.h>

#include "system/coefficient_values.h"

#include "kernels/diffusion.h"
#include "system/checks.h"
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
    right_hand_side(const std::size_t   index,
                    const double *const values,
                    const Unknowns     &state,
                    const double        time,
                    double *const       result)
    {
      AssertIndexRange(index, size());
      AssertDimension(state.size(), size());
      const std::size_t   n = mesh.n_local_cells;
      const double *const gain =
        sources[index] ? sources[index]->evaluate(samples(state), time) :
                         nullptr;
      if (index < n_species)
        set_balance(index, values, gain, result);
      else
        std::copy_n(averages(gain), n, result);

      const double *power = values;
      if (const double exponent = equation(index).diffusion.exponent;
          exponent != 1)
        {
          // A sample may be negative, so this is |y|^(m - 1) y.
          const double *const y = samples(state)[index].begin();
          powers.resize(n);
          kernels::absolute(y, n, powers.data());
          kernels::power(powers.data(), exponent - 1, 1, 0, n, powers.data());
          kernels::multiply(powers.data(), y, n, powers.data());
          power = averages(powers.data());
        }
      add_linear_terms(index, values, power, wall_values(index, time), result);
    }

    /// result += D Laplace(@p power) - decay @p values. @p on_walls may be null
    /// for zeros.
    void
    add_linear_terms(const std::size_t   index,
                     const double *const values,
                     const double *const power,
                     const double *const on_walls,
                     double *const       result)
    {
      if (const double coefficient = equation(index).diffusion.coefficient;
          coefficient > 0)
        solver(index).add_laplacian(coefficient, power, on_walls, result);
      if (const double decay = equation(index).decay; decay > 0)
        kernels::add_multiple(-decay, values, mesh.n_local_cells, result);
    }

    /// Null under Neumann's condition.
    const double *
    wall_values(const std::size_t index, const double time)
    {
      return boundary_values[index] ?
               boundary_values[index]->evaluate({}, time) :
               nullptr;
    }

    /// Whether nothing takes a signal below zero at this @p time, in the other
    /// unknowns of the @p state: neither its walls, nor its source at zero.
    bool
    keeps_sign(const std::size_t index,
               const Unknowns   &state,
               const double      time)
    {
      if (wall_values(index, time) != nullptr &&
          boundary_values[index]->range.lowest < 0)
        return false;
      const std::vector<double> zeros(mesh.n_local_cells);
      std::vector<double>       at_zero(zeros);
      source(index)->evaluate_with(
        index, zeros.data(), state, time, at_zero.data());
      return range_of(at_zero.data(), mesh).lowest >= 0;
    }

    /// The largest D m y^(m - 1) in the @p state.
    double
    diffusivity(const std::size_t index, const Unknowns &state) const
    {
      const auto [coefficient, exponent] = equation(index).diffusion;
      return coefficient == 0 || exponent == 1 ?
               coefficient :
               coefficient * exponent *
                 std::pow(largest_magnitude(
                            range_of(samples(state)[index].begin(), mesh)),
                          exponent - 1);
    }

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
    DiscreteSystem(const System &system, const Discretization &mesh)
      : statement(system)
      , mesh(mesh)
      , n_species(system.n_species())
      , context{mesh, system.names(), n_species}
      , sources(size())
      , boundary_values(size())
    {
      check_system(system, mesh.dimension, mesh.boundary);
      for (std::size_t k = 0; k < size(); ++k)
        if (k >= n_species || equation(k).source.value != 0.)
          sources[k].emplace(equation(k).source,
                             context,
                             CoefficientValues::InCell::mean);
    }

    /// Call for each signal, once it has its solver().
    void
    prepare_wall_values(const std::size_t index)
    {
      if (const std::optional<Coefficient> &value =
            equation(index).boundary_value)
        boundary_values[index].emplace(*value,
                                       context,
                                       solver(index).wall_points());
    }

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

#include "system/discrete_system.h"

#include "kernels/diffusion.h"
#include "system/checks.h"

namespace coalesce
{
  DiscreteSystem::DiscreteSystem(const System         &system,
                                 const Discretization &mesh)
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
        sources[k].emplace(equation(k).source, context);
  }

  void
  DiscreteSystem::prepare_wall_values(const std::size_t index)
  {
    if (const std::optional<Coefficient> &value =
          equation(index).boundary_value)
      boundary_values[index].emplace(*value,
                                     context,
                                     solver(index).wall_points());
  }

  const double *
  DiscreteSystem::wall_values(const std::size_t index, const double time)
  {
    return boundary_values[index] ? boundary_values[index]->evaluate({}, time) :
                                    nullptr;
  }

  double
  DiscreteSystem::diffusivity(const std::size_t index,
                              const Unknowns   &state) const
  {
    const auto [coefficient, exponent] = equation(index).diffusion;
    return coefficient == 0 || exponent == 1 ?
             coefficient :
             coefficient * exponent *
               std::pow(largest_magnitude(
                          range_of(samples(state)[index].begin(), mesh)),
                        exponent - 1);
  }

  void
  DiscreteSystem::add_linear_terms(const std::size_t   index,
                                   const double *const values,
                                   const double *const power,
                                   const double *const on_walls,
                                   double *const       result)
  {
    if (const double coefficient = equation(index).diffusion.coefficient;
        coefficient > 0)
      solver(index).add_laplacian(coefficient, power, on_walls, result);
    if (const double decay = equation(index).decay; decay > 0)
      kernels::combine(1, result, -decay, values, mesh.n_local_cells, result);
  }

  void
  DiscreteSystem::right_hand_side(const std::size_t   index,
                                  const double *const values,
                                  const Unknowns     &state,
                                  const double        time,
                                  double *const       result)
  {
    AssertIndexRange(index, size());
    AssertDimension(state.size(), size());
    const std::size_t   n = mesh.n_local_cells;
    const double *const gain =
      sources[index] ? sources[index]->evaluate(samples(state), time) : nullptr;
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
        kernels::operate(
          kernels::Operation::absolute, y, nullptr, nullptr, n, powers.data());
        kernels::power(powers.data(), exponent - 1, 1, 0, n, powers.data());
        kernels::operate(kernels::Operation::multiply,
                         powers.data(),
                         y,
                         nullptr,
                         n,
                         powers.data());
        power = averages(powers.data());
      }
    add_linear_terms(index, values, power, wall_values(index, time), result);
  }
} // namespace coalesce

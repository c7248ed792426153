#include "system/linearization.h"

#include "kernels/diffusion.h"


namespace coalesce
{
  Linearization::Linearization(FiniteVolumeSystem &system)
    : graph(system.mesh.make_graph())
    , system(system)
    , mesh(system.mesh)
  {}

  /// The limited fluxes are differentiated by a central difference, with each
  /// coefficient replaced by its tangent. They are quadratic between the
  /// switches of the limiter, so that is exact there. All other terms are exact
  /// as they stand.
  void
  Linearization::apply(const Unknowns &state,
                       const double    time,
                       const Unknowns &direction,
                       Unknowns       &result)
  {
    AssertDimension(direction.size(), system.size());
    const std::size_t n = mesh.n_local_cells;

    // A longer step would cross more switches, and a shorter one lose more
    // digits.
    constexpr double relative_step = 1e-5;
    double           inverse_step  = 1e-300;
    for (std::size_t k = 0; k < system.size(); ++k)
      {
        const double size = state[k].linfty_norm();
        inverse_step      = std::max(inverse_step,
                                direction[k].linfty_norm() /
                                  (relative_step * (size > 0 ? size : 1)));
        result[k]         = 0;
      }

    AlignedArray change(n);
    for (const double side : {1, -1})
      {
        Unknowns shifted = state;
        for (std::size_t k = 0; k < system.size(); ++k)
          shifted[k].add(side / inverse_step, direction[k]);
        system.update_velocities_at_tangent(state, shifted, time);
        for (std::size_t k = 0; k < system.n_species; ++k)
          {
            system.advections[k].find_change(shifted[k].begin(), change.data());
            kernels::add_multiple(
              side * inverse_step / 2, change.data(), n, result[k].begin());
          }
      }

    for (std::size_t k = 0; k < system.size(); ++k)
      {
        if (CoefficientValues *const source = system.source(k))
          source->add_change(state, direction, time, result[k].begin());
        const double exponent = system.equation(k).diffusion.exponent;
        kernels::power(
          state[k].begin(), exponent - 1, exponent, 0, n, change.data());
        kernels::multiply(
          change.data(), direction[k].begin(), n, change.data());
        system.add_linear_terms(
          k, direction[k].begin(), change.data(), nullptr, result[k].begin());
      }
  }

  const double *
  Linearization::with_ghosts(const double *const  values,
                             std::vector<double> &array) const
  {
    array.resize(graph.n_cells_and_ghosts);
    if (values != array.data())
      std::copy_n(values, mesh.n_local_cells, array.begin());
    graph.fetch_ghosts(array.data());
    return array.data();
  }

  const double *
  Linearization::slopes_of(CoefficientValues &coefficient,
                           const Variable    &variable)
  {
    coefficient.find_slope(
      variable.column, variable.state, variable.time, cells.data());
    return with_ghosts(cells.data(), cells);
  }

  std::vector<double>
  Linearization::edge_means(const CoefficientValues &coefficient)
  {
    const double *const values = with_ghosts(coefficient.values.data(), cells);
    std::vector<double> means(graph.edges.size());
    graph.for_each_edge([&](const Edge &edge) {
      means[edge.index] = (values[edge.inner] + values[edge.outer]) / 2;
    });
    return means;
  }

  void
  Linearization::add_diffusion(const std::size_t row, const Unknowns &state)
  {
    const Equation &equation           = system.equation(row);
    const auto [coefficient, exponent] = equation.diffusion;

    // What leaves a constant goes through the walls, or decays.
    if (!equation.is_species)
      {
        std::fill(cells.begin(), cells.end(), 1.);
        system.add_linear_terms(
          row, cells.data(), cells.data(), nullptr, block.diagonal.data());
      }
    if (coefficient == 0)
      return;

    kernels::power(state[row].begin(),
                   exponent - 1,
                   coefficient * exponent,
                   0,
                   mesh.n_local_cells,
                   cells.data());
    const double *const diffusivity = with_ghosts(cells.data(), cells);
    graph.for_each_edge([&](const Edge &edge) {
      block.by_inner[edge.index] += edge.conductance * diffusivity[edge.inner];
      block.by_outer[edge.index] -= edge.conductance * diffusivity[edge.outer];
    });
  }

  void
  Linearization::add_advection(const std::size_t row,
                               const bool        is_diagonal,
                               const Unknowns   &state)
  {
    carried.resize(graph.edges.size());
    graph.get_components(system.velocities[row].values(), carried.data());
    const double *const density = with_ghosts(state[row].begin(), cells);
    graph.for_each_edge([&](const Edge &edge) {
      const double speed = carried[edge.index];
      block.by_inner[edge.index] +=
        is_diagonal ? edge.area * std::max(speed, 0.) : 0;
      block.by_outer[edge.index] +=
        is_diagonal ? edge.area * std::min(speed, 0.) : 0;
      carried[edge.index] =
        speed > 0 ? density[edge.inner] :
        speed < 0 ? density[edge.outer] :
                    (density[edge.inner] + density[edge.outer]) / 2;
    });
  }

  void
  Linearization::add_mobility(FaceVelocity &velocity, const Variable &variable)
  {
    if (velocity.mobility->uses(variable.column))
      {
        std::vector<double> free(graph.edges.size());
        std::vector<double> part(free);
        for (std::size_t k = 0; k < velocity.drifts.size(); ++k)
          {
            const Velocity::Drift &drift = velocity.drifts[k];
            graph.get_components(velocity.law_on_faces(k), part.data());
            if (drift.factor)
              kernels::multiply(part.data(),
                                edge_means(*drift.factor).data(),
                                part.size(),
                                part.data());
            kernels::add_multiple(
              drift.scale, part.data(), free.size(), free.data());
          }

        // As in FaceMobility, a falling mobility comes from the cell that
        // receives.
        const double *const slopes = slopes_of(*velocity.mobility, variable);
        graph.for_each_edge([&](const Edge &edge) {
          const double speed = free[edge.index];
          const bool   is_outer =
            (speed > 0) == (slopes[speed > 0 ? edge.outer : edge.inner] <= 0);
          (is_outer ? block.by_outer : block.by_inner)[edge.index] +=
            edge.area * carried[edge.index] * speed *
            slopes[is_outer ? edge.outer : edge.inner];
        });
      }
    kernels::multiply(carried.data(),
                      edge_means(*velocity.mobility).data(),
                      carried.size(),
                      carried.data());
  }

  /// The law acts as b(|u|) u/|u|, whose derivative is b' along u and b/|u|
  /// across it.
  std::vector<double>
  Linearization::law_slopes(FaceVelocity &velocity, const std::size_t index)
  {
    LawTables          &law = velocity.drifts[index].law;
    std::vector<double> slopes(graph.edges.size(), law.slope.value_or(0));
    if (law.slope)
      return slopes;

    const FaceVector   &u = velocity.fields[index].values();
    std::vector<double> lengths(graph.n_cells_and_ghosts);
    for (unsigned int d = 0; d < mesh.dimension && mesh.dimension > 1; ++d)
      {
        u.cell_means(d, cells.data());
        for (std::size_t i = 0; i < mesh.n_local_cells; ++i)
          lengths[i] = std::hypot(lengths[i], cells[i]);
      }
    with_ghosts(lengths.data(), lengths);

    // The tables have twelve digits, and this leaves eight to the quotient.
    constexpr double relative_step = 1e-4;
    const double     strongest =
      std::max(largest_magnitude(u.range(mesh.all_cells)), shortest_field);
    const double         step  = relative_step * strongest;
    const FunctionTable &table = law.up_to(strongest + step);
    const auto b = [&](const double field) { return table.mean(field, field); };
    graph.get_components(u, slopes.data());
    graph.for_each_edge([&](const Edge &edge) {
      const double normal = slopes[edge.index];
      const double length =
        mesh.dimension == 1 ?
          normal :
          std::max({std::abs(normal),
                    (lengths[edge.inner] + lengths[edge.outer]) / 2,
                    step});
      const double along = (b(length + step) - b(length - step)) / (2 * step);
      slopes[edge.index] =
        mesh.dimension == 1 ?
          along :
          b(length) / length +
            (along - b(length) / length) * std::pow(normal / length, 2);
    });
    return slopes;
  }

  void
  Linearization::add_drift(FaceVelocity     &velocity,
                           const std::size_t index,
                           const Variable   &variable)
  {
    Velocity::Drift &drift = velocity.drifts[index];
    if (drift.factor && drift.factor->uses(variable.column))
      {
        std::vector<double> speeds(graph.edges.size());
        graph.get_components(velocity.law_on_faces(index), speeds.data());
        const double *const slopes = slopes_of(*drift.factor, variable);
        graph.for_each_edge([&](const Edge &edge) {
          const double flux =
            edge.area * carried[edge.index] * speeds[edge.index];
          block.by_inner[edge.index] += flux * slopes[edge.inner] / 2;
          block.by_outer[edge.index] += flux * slopes[edge.outer] / 2;
        });
      }
    if (drift.statement.signal != system.equation(variable.column).name)
      return;

    const std::vector<double> slopes = law_slopes(velocity, index);
    const std::vector<double> factors =
      drift.factor ? edge_means(*drift.factor) :
                     std::vector<double>(slopes.size(), drift.scale);
    graph.for_each_edge([&](const Edge &edge) {
      const double weight = edge.conductance * carried[edge.index] *
                            factors[edge.index] * slopes[edge.index];
      block.by_inner[edge.index] -= weight;
      block.by_outer[edge.index] += weight;
    });
  }

  const Linearization::Block &
  Linearization::find_block(const std::size_t row,
                            const std::size_t column,
                            const Unknowns   &state,
                            const double      time)
  {
    AssertIndexRange(row, system.size());
    AssertIndexRange(column, system.size());
    cells.resize(graph.n_cells_and_ghosts);
    block.diagonal.assign(mesh.n_local_cells, 0);
    block.by_inner.assign(graph.edges.size(), 0);
    block.by_outer.assign(graph.edges.size(), 0);
    if (CoefficientValues *const source = system.source(row);
        source != nullptr && source->uses(column))
      source->find_slope(column, state, time, block.diagonal.data());
    if (row == column)
      add_diffusion(row, state);
    if (row >= system.n_species)
      return block;

    const Variable variable = {column, state, time};
    FaceVelocity  &velocity = system.velocities[row];
    add_advection(row, row == column, state);
    if (velocity.pressure && velocity.pressure->uses(column))
      {
        const double *const slopes = slopes_of(*velocity.pressure, variable);
        graph.for_each_edge([&](const Edge &edge) {
          const double weight = edge.conductance * carried[edge.index];
          block.by_inner[edge.index] += weight * slopes[edge.inner];
          block.by_outer[edge.index] -= weight * slopes[edge.outer];
        });
      }
    if (velocity.mobility)
      add_mobility(velocity, variable);
    for (std::size_t k = 0; k < velocity.drifts.size(); ++k)
      add_drift(velocity, k, variable);
    return block;
  }
} // namespace coalesce

#include "system/smooth_system.h"

#include "kernels/diffusion.h"

namespace coalesce
{
  SmoothSystem::SmoothSystem(const System         &system,
                             const Discretization &mesh,
                             SmoothScheme         &scheme)
    : DiscreteSystem(system, mesh)
    , scheme(scheme)
    , points(make_unknowns(mesh, size()))
    // Below the tightest tolerance of a step.
    , signals(*this, 1e-10)
  {
    const AlignedArray zeros(mesh.n_local_cells);
    workspace = {{mesh.dimension, zeros},
                 {mesh.dimension, zeros},
                 {zeros, zeros}};
    for (const Equation &one : statement.equations())
      {
        if (one.boundary_value)
          throw InputError("Signals/" + one.name + "/Boundary condition",
                           "high order takes neumann only; choose that, or "
                           "Macroscopic/Scheme = second order");
        ends.push_back(one.is_species || one.diffusion.coefficient == 0 ?
                         SmoothScheme::Ends::open :
                         SmoothScheme::Ends::mirror);
        solvers.push_back(scheme.make_helmholtz());
        rates.push_back(one.time_scale > 0 ?
                          Rate{zeros,
                               0,
                               one.diffusion.coefficient / one.time_scale,
                               one.decay / one.time_scale} :
                          Rate{});
      }
    for (std::size_t k = 0; k < n_species; ++k)
      velocities.emplace_back(equation(k), context, scheme, ends, workspace);
  }

  void
  SmoothSystem::resample(const std::size_t index, const Unknowns &state)
  {
    scheme.to_points(state[index].begin(), ends[index], points[index].begin());
  }

  const double *
  SmoothSystem::averages(const double *const samples)
  {
    scheme.to_averages(samples,
                       SmoothScheme::Ends::open,
                       workspace.scalars[0].data());
    return workspace.scalars[0].data();
  }

  void
  SmoothSystem::set_initial_values(Unknowns &state)
  {
    for (std::size_t k = 0; k < n_species; ++k)
      resample(k, state);
    Unknowns exact = state;
    signals.set_initial_values(exact);

    // An elliptic signal has a better first guess already.
    for (std::size_t k = n_species; k < size(); ++k)
      if (evolves(k))
        state[k] = exact[k];
  }

  void
  SmoothSystem::set_balance(const std::size_t index,
                            const double * /*values*/,
                            const double *const source,
                            double *const       result)
  {
    const auto [coefficient, exponent] = equation(index).diffusion;
    double crossing                    = 0;
    double spreading                   = 0;
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      {
        const double  dx   = mesh.bounding_box[d].spacing();
        double *const flux = workspace.velocity[d].data();
        crossing += largest_magnitude(range_of(flux, mesh)) / dx;
        spreading += exponent == 1 ? 2 * coefficient / (dx * dx) : 0;
        kernels::operate(kernels::Operation::multiply,
                         flux,
                         points[index].begin(),
                         nullptr,
                         mesh.n_local_cells,
                         flux);
      }
    transport_rate =
      std::max(transport_rate, crossing > spreading ? crossing : 0);

    scheme.balance(workspace.velocity, source, result);
    rates[index].mean =
      source != nullptr ? mesh.integral(result) / mesh.volume : 0;
  }

  bool
  SmoothSystem::evaluate(Unknowns &state, const double time)
  {
    for (std::size_t k = 0; k < size(); ++k)
      resample(k, state);
    if (!signals.solve_elliptic(time, state))
      return false;

    transport_rate            = 0;
    workspace.are_laws_smooth = true;
    for (std::size_t k = 0; k < size(); ++k)
      if (Rate &rate = rates[k]; evolves(k))
        {
          double *const values = rate.values.data();
          if (k < n_species)
            velocities[k].update(state, points, time);
          right_hand_side(k, state[k].begin(), state, time, values);

          const double time_scale = equation(k).time_scale;
          if (time_scale != 1)
            kernels::power(
              values, 1, 1 / time_scale, 0, mesh.n_local_cells, values);
          if (k >= n_species)
            rate.mean = mesh.integral(values) / mesh.volume;
          rate.second_order = diffusivity(k, state) / time_scale;
        }
    return workspace.are_laws_smooth;
  }

  double
  SmoothSystem::overfill(const Unknowns &state, const double time)
  {
    double largest = 0;
    for (PointVelocity &velocity : velocities)
      if (velocity.mobility && velocity.mobility->uses_species())
        {
          velocity.mobility->evaluate(state, time);
          largest = std::max(largest, -velocity.mobility->range.lowest);
        }
    return largest;
  }
} // namespace coalesce

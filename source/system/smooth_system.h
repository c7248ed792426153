#pragma once

#include "kernels/diffusion.h"
#include "system/point_velocity.h"
#include "system/signals.h"

namespace coalesce
{
  /// A System discretized to high order, for smooth solutions. All members are
  /// collective.
  class SmoothSystem final : public DiscreteSystem
  {
  public:
    /// Throws an InputError for what has no such order.
    SmoothSystem(const System         &system,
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

    /// d_t of one unknown.
    struct Rate
    {
      /// Its cell averages; empty for an elliptic signal.
      AlignedArray values;

      /// Their mean, without the rounding errors of the fluxes.
      double mean = 0;

      /// The stiff part is at most second_order Laplace - zeroth_order.
      double second_order = 0;
      double zeroth_order = 0;
    };

    /// Set the signals of the @p state to the averages of their initial values.
    void
    set_initial_values(Unknowns &state)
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

    /// Solve for the elliptic signals of the @p state, and set the `rates`.
    /// Returns false if the former do not converge, or if a law has a kink or a
    /// jump.
    bool
    evaluate(Unknowns &state, const double time)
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
              kernels::affine(
                values, 1 / time_scale, 0, mesh.n_local_cells, values);
            if (k >= n_species)
              rate.mean = mesh.integral(values) / mesh.volume;
            rate.second_order = diffusivity(k, state) / time_scale;
          }
      return workspace.are_laws_smooth;
    }

    /// How far a cell is past the density at which a mobility vanishes, as
    /// minus that mobility; zero if none is.
    double
    overfill(const Unknowns &state, const double time)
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

    HelmholtzSolver &
    solver(const std::size_t index) override
    {
      return *solvers[index];
    }

    const Unknowns &
    samples(const Unknowns & /*state*/) const override
    {
      return points;
    }

    void
    resample(const std::size_t index, const Unknowns &state) override
    {
      scheme.to_points(state[index].begin(),
                       ends[index],
                       points[index].begin());
    }

    const double *
    averages(const double *const samples) override
    {
      scheme.to_averages(samples,
                         SmoothScheme::Ends::open,
                         workspace.scalars[0].data());
      return workspace.scalars[0].data();
    }

    std::vector<Rate> rates;

    /// At the last evaluation: the most cells that a species crossed in unit
    /// time, of those whose drift outweighs their diffusion across a cell.
    double transport_rate = 0;

  private:
    void
    set_balance(const std::size_t index,
                const double * /*values*/,
                const double *const source,
                double *const       result) override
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
          kernels::multiply(
            flux, points[index].begin(), mesh.n_local_cells, flux);
        }
      transport_rate =
        std::max(transport_rate, crossing > spreading ? crossing : 0);

      scheme.balance(workspace.velocity, source, result);
      rates[index].mean =
        source != nullptr ? mesh.integral(result) / mesh.volume : 0;
    }

    SmoothScheme &scheme;

    /// For each unknown.
    std::vector<SmoothScheme::Ends>               ends;
    std::vector<std::unique_ptr<HelmholtzSolver>> solvers;
    Unknowns                                      points;

    PointVelocity::Workspace  workspace;
    std::deque<PointVelocity> velocities;
    Signals                   signals;
  };
} // namespace coalesce

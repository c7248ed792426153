#include "integrators/implicit_solver.h"

#include "integrators/step_method.h"

namespace coalesce
{
  ImplicitSolver::ImplicitSolver(FiniteVolumeSystem    &system,
                                 const LongStepSchemes &schemes,
                                 const double           tolerance)
    : system(system)
    , mesh(system.mesh)
    , schemes(schemes)
    , tolerance(tolerance)
    , linearization(system)
    , pattern(linearization.graph, mesh.n_local_cells)
    , anderson(mesh.communicator)
    , iterate(system.n_species * mesh.n_local_cells)
    , image(iterate)
    , residual(iterate)
  {
    Assert(mesh.is_uniform(), dealii::ExcNotImplemented());
    const AlignedArray zeros(mesh.n_local_cells);
    for (std::size_t k = 0; k < system.n_species; ++k)
      equations.push_back({{linearization.graph, pattern}, zeros, zeros});
  }

  bool
  ImplicitSolver::adopt_iterate(const double time, Unknowns &next)
  {
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        next[k] = 0;
        kernels::operate(kernels::Operation::maximum,
                         part(iterate, k),
                         next[k].begin(),
                         nullptr,
                         mesh.n_local_cells,
                         next[k].begin());
      }
    if (!system.signals.solve(time, next))
      return false;
    system.update_velocities(next, time, mesh.all_cells);
    return true;
  }

  void
  ImplicitSolver::prepare_preconditioners(const double    time,
                                          const Unknowns &next)
  {
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        const Linearization::Block &block =
          linearization.find_block(k, k, next, time);
        AlignedArray &damping = equations[k].damping;
        for (std::size_t i = 0; i < damping.size(); ++i)
          damping[i] = std::max(-weight * block.diagonal[i], 0.);
        equations[k].preconditioner.factor(block,
                                           weight * mesh.n_cells / mesh.volume,
                                           damping);
      }
  }

  double
  ImplicitSolver::balanced_mass(const std::size_t index) const
  {
    return equations[index].history_mass + weight * system.mass_rate(index);
  }

  double
  ImplicitSolver::find_image(const double    time,
                             const Unknowns &now,
                             const Unknowns &next)
  {
    const std::size_t n       = mesh.n_local_cells;
    double            largest = 0;
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        SpeciesEquation    &equation = equations[k];
        const double *const x        = part(iterate, k);
        double *const       update   = part(residual, k);
        double *const       result   = part(image, k);
        system.right_hand_side(k, x, next, time, result);
        kernels::combine(1, equation.history.data(), -1, x, n, update);
        kernels::add_multiple(weight, result, n, update);

        // A very long step would magnify the rounding in the integral of F.
        const double *const density = next[k].begin();
        const double        mass    = mesh.norm(density);
        if (system.keeps_mass(k) && mass > 0)
          kernels::add_multiple(
            -weight * mesh.integral(result) / mass, density, n, update);
        equation.preconditioner.solve(update);
        kernels::combine(1, x, 1, update, n, result);

        // The fluxes drop out of the equation's integral. So that is solved
        // exactly, by adding a multiple of the density to the update.
        const auto damped = [&](const double *const values) {
          return system.keeps_mass(k) ?
                   0 :
                   mesh.integral(equation.damping.data(), values);
        };
        const double missing =
          balanced_mass(k) - mesh.integral(result) - damped(update);
        if (const double per_multiple = mass + damped(density);
            per_multiple > 0)
          for (double *const values : {update, result})
            kernels::add_multiple(missing / per_multiple, density, n, values);

        const double size = mesh.norm(result);
        const double own =
          (mesh.norm(update) + std::abs(damped(update))) /
          allowed_error(tolerance, size, mesh.distance(result, now[k].begin()));
        if (!std::isfinite(own))
          return HUGE_VAL;
        largest = std::max(largest, own);
        if (n_iterations == 0)
          equation.size = size > 0 ? size : 1;
        kernels::scale(1 / equation.size, update, n, update);
      }
    return largest;
  }

  double
  ImplicitSolver::accelerate(const Unknowns &now)
  {
    anderson.accelerate(residual, image);
    double largest = 0;
    for (std::size_t k = 0; k < system.n_species; ++k)
      largest = std::max(largest,
                         mesh.distance(part(image, k), part(iterate, k)) /
                           allowed_error(tolerance,
                                         equations[k].size,
                                         mesh.distance(part(image, k),
                                                       now[k].begin())));
    iterate.swap(image);
    return largest;
  }

  double
  ImplicitSolver::finish(Unknowns &next)
  {
    double lack = 0;
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        // What one species gives another must arrive, so the last update of the
        // mass is not damped.
        double *const density = part(image, k);
        if (!system.keeps_mass(k) && mesh.norm(next[k].begin()) > 0)
          kernels::add_multiple((balanced_mass(k) - mesh.integral(density)) /
                                  mesh.norm(next[k].begin()),
                                next[k].begin(),
                                mesh.n_local_cells,
                                density);

        lack =
          std::max(lack, schemes.correct_fluxes(density) / equations[k].size);
        std::copy_n(density, mesh.n_local_cells, next[k].begin());
      }
    return lack;
  }

  std::optional<double>
  ImplicitSolver::solve(const double    given_weight,
                        const double    time,
                        const Unknowns &now,
                        const Unknowns &guess,
                        Unknowns       &next)
  {
    // In units of the error that the step may make. A small residual does not
    // imply a small error in slowly decaying modes, so we also require a small
    // Anderson update, unless the residual is negligible.
    constexpr double small      = 0.03;
    constexpr double negligible = 1e-6;

    // The products of the acceleration would overflow.
    constexpr double diverged = 1e100;

    weight = given_weight;
    for (std::size_t k = 0; k < system.n_species; ++k)
      {
        // That of the history is the same without a source, but for rounding.
        equations[k].history_mass =
          mesh.integral(system.keeps_mass(k) ? now[k].begin() : history(k));
        std::copy(guess[k].begin(), guess[k].end(), part(iterate, k));
      }
    anderson.restart();

    double last_update = HUGE_VAL;
    for (n_iterations = 0;; ++n_iterations)
      {
        if (n_iterations == most_iterations || !adopt_iterate(time, next))
          return {};
        if (n_iterations == 0)
          prepare_preconditioners(time, next);
        const double size = find_image(time, now, next);
        if (!(size < diverged))
          return {};
        if (size < negligible || std::max(size, last_update) < small)
          break;
        last_update = accelerate(now);
      }

    const double lack = finish(next);
    if (!system.signals.solve(time, next))
      return {};
    return lack;
  }
} // namespace coalesce

#include "discretization/helmholtz.h"

#include "discretization/ranges.h"
#include "kernels/diffusion.h"

#include <deal.II/base/exceptions.h>

namespace coalesce
{
  HelmholtzSolver::HelmholtzSolver(const Discretization &mesh,
                                   const AdditionalData &data)
    : mesh(mesh)
    , data(data)
    , has_null_space(std::isinf(data.wall_length))
  {
    Assert(has_null_space || mesh.boundary != Boundary::periodic,
           dealii::ExcMessage("A periodic mesh has no walls."));
  }

  bool
  HelmholtzSolver::is_coefficient_negligible() const
  {
    // Leaving c out changes x by about c L^2/pi^2 on a domain of length L. That
    // is then below the tolerance of the iterative solvers.
    constexpr double negligible = 1e-7;
    return has_null_space &&
           coefficient_range.highest *
               std::pow(longest_length(mesh.bounding_box), 2) <=
             negligible;
  }

  void
  HelmholtzSolver::set_coefficient(const double value)
  {
    Assert(value >= 0, dealii::ExcMessage("c must not be negative."));
    if (coefficient_range.lowest == value && coefficient_range.highest == value)
      return;
    coefficient       = nullptr;
    coefficient_range = {value, value};
    prepare(nullptr, is_coefficient_negligible() ? 0 : value);
  }

  void
  HelmholtzSolver::set_coefficient(const double *const values)
  {
    const kernels::Extrema range =
      global_range(kernels::extrema(values, mesh.n_local_cells),
                   mesh.communicator);
    if (range.lowest == range.highest)
      return set_coefficient(range.lowest);
    Assert(takes_varying_coefficient(), dealii::ExcNotImplemented());
    coefficient       = values;
    coefficient_range = range;
    prepare(is_coefficient_negligible() ? nullptr : values, 0);
  }

  void
  HelmholtzSolver::solve(const double *const right_hand_side,
                         double *const       solution)
  {
    Assert(std::isfinite(coefficient_range.lowest),
           dealii::ExcMessage("Call set_coefficient() first."));
    if (!is_coefficient_negligible())
      return solve_prepared(right_hand_side, solution);

    const double total = mesh.integral(right_hand_side);
    if (solution != right_hand_side)
      std::copy_n(right_hand_side, mesh.n_local_cells, solution);
    solve_up_to_constant(1, solution, solution);
    kernels::affine(solution,
                    1,
                    missing_constant(solution, total),
                    mesh.n_local_cells,
                    solution);
  }

  void
  HelmholtzSolver::solve_up_to_constant(const double  factor,
                                        double *const right_hand_side,
                                        double *const solution)
  {
    // Taking a multiple of c from b takes a constant from x.
    double *const b     = right_hand_side;
    const double  total = has_null_space ? factor * mesh.integral(b) : 0;
    if (coefficient_range.lowest == coefficient_range.highest)
      kernels::affine(b, factor, -total / mesh.volume, mesh.n_local_cells, b);
    else
      kernels::combine(factor,
                       b,
                       -total / mesh.integral(coefficient),
                       coefficient,
                       mesh.n_local_cells,
                       b);
    solve_prepared(b, solution);
  }

  double
  HelmholtzSolver::missing_constant(const double *const solution,
                                    const double        total) const
  {
    if (!has_null_space)
      return 0;
    if (coefficient_range.lowest < coefficient_range.highest)
      return (total - mesh.integral(coefficient, solution)) /
             mesh.integral(coefficient);
    return ((is_singular() ? 0 : total / coefficient_range.highest) -
            mesh.integral(solution)) /
           mesh.volume;
  }
} // namespace coalesce

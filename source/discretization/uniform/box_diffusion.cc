#include "discretization/uniform/box_diffusion.h"

#include "base/reductions.h"
#include "discretization/uniform/conjugate_gradients.h"
#include "kernels/blocks.h"

namespace coalesce
{
  template <int dim>
  BoxDiffusion<dim>::BoxDiffusion(const Partition<dim> &partition,
                                  const double          tolerance)
    : partition(partition)
    , tolerance(tolerance)
    , laplacian(partition)
    , direct_solver(partition, 0)
    , work(partition.n_local_cells())
  {}

  template <int dim>
  bool
  BoxDiffusion<dim>::add_explicitly(const double        dt,
                                    const double *const psi,
                                    bool /*keeps_maximum*/,
                                    double *const result)
  {
    return MPI::min(laplacian.add(dt, psi, result, result),
                    partition.communicator.get()) >= 0;
  }

  template <int dim>
  void
  BoxDiffusion<dim>::set_coefficient(const double *const values)
  {
    coefficient.clear();
    if (dim == 1)
      return direct_solver.set_coefficient(values);

    const auto [lowest, highest] = kernels::extrema(values, work.size());
    const double least = MPI::min(lowest, partition.communicator.get());
    if (least == MPI::max(highest, partition.communicator.get()))
      return direct_solver.set_coefficient(values);

    double diagonal = 0;
    for (const Axis &axis : partition.axes)
      diagonal += 2 / (axis.spacing() * axis.spacing());
    spectral_gap = least / (least + diagonal);
    coefficient.assign(values, values + work.size());
    inverse_diagonal.resize(work.size());
    for (std::size_t i = 0; i < work.size(); ++i)
      inverse_diagonal[i] = 1 / (values[i] + diagonal);
  }

  template <int dim>
  void
  BoxDiffusion<dim>::iterate(const unsigned int  n_iterations,
                             const double *const right_hand_side,
                             double *const       solution)
  {
    // The two arrays take turns, and the last turn is the solution's.
    double *present = n_iterations % 2 == 0 ? solution : work.data();
    double *other   = n_iterations % 2 == 0 ? work.data() : solution;
    std::fill_n(present, work.size(), 0.);
    std::fill_n(other, work.size(), 0.);

    const double radius_squared = (1 - spectral_gap) * (1 - spectral_gap);
    double       omega          = 1;
    for (unsigned int k = 0; k < n_iterations; ++k)
      {
        laplacian.for_each_row(
          present, 1, [&](const std::size_t first, const kernels::Row &row) {
            kernels::chebyshev_update(row,
                                      &coefficient[first],
                                      &inverse_diagonal[first],
                                      right_hand_side + first,
                                      omega,
                                      other + first);
          });
        std::swap(present, other);
        omega = 1 / (1 - radius_squared * (k == 0 ? 0.5 : omega / 4));
      }
  }

  template <int dim>
  void
  BoxDiffusion<dim>::solve(const double *const right_hand_side,
                           double *const       solution)
  {
    if (coefficient.empty())
      return direct_solver.solve(right_hand_side, solution);

    // Conjugate gradients cost five times as much, but need no more than a few
    // iterations for each cell along an axis.
    const double n_iterations =
      std::ceil(std::acosh(1 / tolerance) / std::sqrt(2 * spectral_gap));
    if (n_iterations < 10 * std::pow(partition.n_cells(), 1. / dim))
      return iterate(static_cast<unsigned int>(n_iterations) + 1,
                     right_hand_side,
                     solution);

    const auto times = [n = work.size()](const AlignedArray &factors,
                                         const double *const x,
                                         double *const       result) {
      kernels::operate(
        kernels::Operation::multiply, factors.data(), x, nullptr, n, result);
    };
    solve_by_conjugate_gradients(
      partition,
      {[&](const double *const x, double *const result) {
        times(coefficient, x, result);
        laplacian.add(-1, x, result, result);
      }},
      {[&](const double *const x, double *const result) {
        times(inverse_diagonal, x, result);
      }},
      tolerance,
      right_hand_side,
      solution);
  }

  template <int dim>
  bool
  BoxDiffusion<dim>::add_keeping_sign(const double  dt,
                                      double *const psi,
                                      const double  offset,
                                      double *const result)
  {
    const std::size_t n = work.size();
    if (MPI::min(laplacian.add(dt, psi, result, work.data()),
                 partition.communicator.get()) >= 0)
      {
        std::copy_n(work.begin(), n, result);
        return true;
      }

    double level = -std::numeric_limits<double>::infinity();
    for (std::size_t i = 0; i < n; ++i)
      if (work[i] < 0)
        level = std::max(level, psi[i]);
    double levels[2] = {level, kernels::extrema(psi, n).highest};
    MPI::max(levels, partition.communicator.get(), levels);

    // Below the level nothing diffuses, which is harmless only while the level
    // stems from the solver's tolerance. A higher one means too long a step.
    if (offset + levels[0] > 1e-7 * (offset + levels[1]))
      return false;
    std::fill(work.begin(), work.end(), levels[0]);
    kernels::operate(
      kernels::Operation::maximum, psi, work.data(), nullptr, n, psi);
    laplacian.add(dt, psi, result, result);
    return true;
  }

  template class BoxDiffusion<1>;
  template class BoxDiffusion<2>;
  template class BoxDiffusion<3>;
} // namespace coalesce

#include "discretization/uniform/box_signal.h"

#include "base/reductions.h"
#include "discretization/uniform/conjugate_gradients.h"

namespace coalesce
{
  template <int dim>
  BoxSignal<dim>::BoxSignal(const Partition<dim> &partition,
                            const bool            is_dirichlet)
    : partition(partition)
    , faces(partition)
    , solver(partition, is_dirichlet ? 2 : 0)
  {
    for (int d = 0; d < dim && is_dirichlet; ++d)
      for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
        if (const std::size_t index = partition.index(cell, d);
            index == 0 || index + 1 == partition.axes[d].cells)
          walls.push_back({d, index == 0 ? 0 : 1, cell});
  }

  template <int dim>
  std::vector<Position>
  BoxSignal<dim>::wall_points() const
  {
    std::vector<Position> points;
    for (const auto &[axis, side, cell] : walls)
      coordinate(points.emplace_back(partition.cell_center(cell)), axis) =
        side == 0 ? partition.axes[axis].lower : partition.axes[axis].upper;
    return points;
  }

  template <int dim>
  void
  BoxSignal<dim>::gradient(const double *const values,
                           const double       *on_walls,
                           FaceVector         &result)
  {
    result.set_gradient(values);
    for (const auto &[axis, side, cell] : walls)
      FaceValues<dim>::of(result).of_cell(axis, cell, side) =
        (side == 0 ? 2 : -2) * (values[cell] - *on_walls++) /
        partition.axes[axis].spacing();
  }

  template <int dim>
  void
  BoxSignal<dim>::laplacian(const double *const values,
                            const double *const on_walls,
                            double *const       result)
  {
    gradient(values, on_walls, faces);
    faces.divergence(result);
  }

  template <int dim>
  void
  BoxSignal<dim>::solve(const double *const coefficient,
                        const double *const right_hand_side,
                        double *const       solution)
  {
    if (dim > 1)
      {
        const auto [lowest, highest] =
          kernels::extrema(coefficient, partition.n_local_cells());
        if (MPI::min(lowest, partition.communicator.get()) <
            MPI::max(highest, partition.communicator.get()))
          return iterate(coefficient, right_hand_side, solution);
      }
    solver.set_coefficient(coefficient);
    solver.solve(right_hand_side, solution);
  }

  template <int dim>
  void
  BoxSignal<dim>::iterate(const double *const coefficient,
                          const double *const right_hand_side,
                          double *const       solution)
  {
    const std::size_t n    = partition.n_local_cells();
    const double      mean = partition.integral(coefficient) /
                        (partition.n_cells() * partition.cell_volume());
    solver.set_coefficient(
      std::vector<double>(n / partition.layer_size(), mean).data());

    // The weights give the preconditioner the matrix's diagonal.
    double diagonal = 0;
    for (const Axis &axis : partition.axes)
      diagonal += 2 / (axis.spacing() * axis.spacing());
    std::vector<double> weights(n);
    for (std::size_t i = 0; i < n; ++i)
      weights[i] = std::sqrt((mean + diagonal) / (coefficient[i] + diagonal));

    const std::vector<double> zeros(walls.size());
    const auto matrix = [&](const double *const x, double *const result) {
      laplacian(x, zeros.data(), result);
      for (std::size_t i = 0; i < n; ++i)
        result[i] = coefficient[i] * x[i] - result[i];
    };
    const auto preconditioner = [&](const double *const x,
                                    double *const       result) {
      std::transform(x, x + n, weights.begin(), result, std::multiplies<>());
      solver.solve(result, result);
      std::transform(
        result, result + n, weights.begin(), result, std::multiplies<>());
    };
    solve_by_conjugate_gradients(
      partition, {matrix}, {preconditioner}, 1e-8, right_hand_side, solution);
  }

  template class BoxSignal<1>;
  template class BoxSignal<2>;
  template class BoxSignal<3>;
} // namespace coalesce

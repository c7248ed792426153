#pragma once

#include "base/reductions.h"
#include "discretization/discretization.h"
#include "discretization/uniform/box_laplacian.h"
#include "discretization/uniform/conjugate_gradients.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/separable_solver.h"
#include "kernels/blocks.h"

namespace coalesce
{
  /// The Laplacian by differences between neighbors. In 1D, or with a uniform
  /// coefficient, its solves are direct. Its steps keep a density non-negative.
  template <int dim>
  class BoxDiffusion final : public DiffusionScheme
  {
  public:
    BoxDiffusion(const Discretization &mesh,
                 const Partition<dim> &partition,
                 const AdditionalData &data)
      : DiffusionScheme(mesh, data)
      , partition(partition)
      , laplacian(partition)
      , wall_drop(wall_drop_of(data.wall_length, partition.axes[0].spacing()))
      , direct_solver(partition, wall_drop)
      , uses_mean(data.has_changing_coefficient || !has_null_space)
    {
      for (int d = 0; d < dim && !has_null_space; ++d)
        for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
          for (int side = 0; side < 2; ++side)
            if (partition.index(cell, d) ==
                side * (partition.axes[d].cells - 1))
              walls.push_back({d, side, cell});
    }

    std::vector<Position>
    wall_points() const override
    {
      std::vector<Position> points;
      for (const auto &[axis, side, cell] : walls)
        coordinate(points.emplace_back(partition.cell_center(cell)), axis) =
          side == 0 ? partition.axes[axis].lower : partition.axes[axis].upper;
      return points;
    }

    void
    add_laplacian(const double        factor,
                  const double *const values,
                  const double *const on_walls,
                  double *const       result) override
    {
      laplacian.add(factor, values, result, result);
      for_each_wall(values,
                    on_walls,
                    [&](const WallFace &face, const double slope) {
                      result[face.cell] -=
                        factor * slope / partition.axes[face.axis].spacing();
                    });
    }

    void
    gradient(const double *const values,
             const double *const on_walls,
             FaceVector         &result) override
    {
      result.set_gradient(values);
      for_each_wall(
        values, on_walls, [&](const WallFace &face, const double slope) {
          FaceValues<dim>::of(result).of_cell(face.axis, face.cell, face.side) =
            face.side == 0 ? slope : -slope;
        });
    }

    std::string
    method() const override
    {
      return dim == 1 ? "a tridiagonal solve" :
                        "transforms and tridiagonal solves";
    }

    /// Each new value is a weighted mean of old ones, so the maximum is always
    /// kept.
    bool
    add_explicitly(const double        dt,
                   const double *const psi,
                   bool /*keeps_maximum*/,
                   double *const result) override
    {
      return MPI::min(laplacian.add(dt, psi, result, result),
                      partition.communicator.get()) >= 0;
    }

    /// If a cell would become negative, psi is raised everywhere to at least
    /// its value there. Cells at that level can then only gain, and cells above
    /// it lose no more than before.
    bool
    add_keeping_sign(const double  dt,
                     double *const psi,
                     const double  offset,
                     double *const result) override
    {
      const std::size_t n = partition.n_local_cells();
      work.resize(n);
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

      // Below the level nothing diffuses, which is harmless only while the
      // level stems from the solver's tolerance. A higher one means too long a
      // step.
      constexpr double harmless_level = 1e-7;
      if (offset + levels[0] > harmless_level * (offset + levels[1]))
        return false;
      std::fill(work.begin(), work.end(), levels[0]);
      kernels::operate(
        kernels::Operation::maximum, psi, work.data(), nullptr, n, psi);
      laplacian.add(dt, psi, result, result);
      return true;
    }

  private:
    /// With a finite length, it is exact for the discrete solution that decays
    /// over that length.
    static double
    wall_drop_of(const double wall_length, const double dx)
    {
      return wall_length == 0 ?
               2 :
               -std::expm1(-2 * std::asinh(dx / (2 * wall_length)));
    }

    void
    prepare(const double *const values, const double uniform_value) override
    {
      const std::size_t n = partition.n_local_cells();
      is_direct           = dim == 1 || values == nullptr;
      if (dim == 1 && values != nullptr)
        return direct_solver.set_coefficient(values);

      const double mean = is_direct ? uniform_value :
                          uses_mean ? mesh.integral(values) / mesh.volume :
                                      0;
      if (is_direct || uses_mean)
        direct_solver.set_coefficient(
          std::vector<double>(partition.axes[dim - 1].count, mean).data());
      if (is_direct)
        return;

      // With the mean, the scaling is split between both sides of the direct
      // solver, and gives that the diagonal of the matrix.
      const double diagonal = mesh.laplace_rate();
      coefficient           = values;
      inverse_diagonal.resize(n);
      for (std::size_t i = 0; i < n; ++i)
        inverse_diagonal[i] = 1 / (values[i] + diagonal);
      for (std::size_t i = 0; i < n && uses_mean; ++i)
        inverse_diagonal[i] =
          std::sqrt((mean + diagonal) * inverse_diagonal[i]);
    }

    void
    solve_prepared(const double *const right_hand_side,
                   double *const       solution) override
    {
      if (is_direct)
        return direct_solver.solve(right_hand_side, solution);

      // An iteration of conjugate gradients costs five of Chebyshev's, but two
      // for each cell along an axis are enough.
      constexpr double most_iterations_per_cell = 10;
      const double     n_iterations = std::ceil(std::acosh(1 / data.tolerance) /
                                            std::sqrt(2 * spectral_gap()));
      if (!uses_mean &&
          n_iterations <
            most_iterations_per_cell * std::pow(partition.n_cells(), 1. / dim))
        return solve_by_chebyshev(static_cast<unsigned int>(n_iterations) + 1,
                                  right_hand_side,
                                  solution);

      const auto times =
        [n = partition.n_local_cells()](const double *const factors,
                                        const double *const x,
                                        double *const       result) {
          kernels::multiply(factors, x, n, result);
        };
      const auto matrix = [&](const double *const x, double *const result) {
        times(coefficient, x, result);
        add_laplacian(-1, x, nullptr, result);
      };
      const auto preconditioner = [&](const double *const x,
                                      double *const       result) {
        times(inverse_diagonal.data(), x, result);
        if (!uses_mean)
          return;
        direct_solver.solve(result, result);
        times(inverse_diagonal.data(), result, result);
      };
      solve_by_conjugate_gradients(partition,
                                   {matrix},
                                   {preconditioner},
                                   data.tolerance,
                                   right_hand_side,
                                   solution);
    }

    /// Each iteration is one pass over the cells, with no sum over the ranks.
    void
    solve_by_chebyshev(const unsigned int  n_iterations,
                       const double *const right_hand_side,
                       double *const       solution)
    {
      work.resize(partition.n_local_cells());

      // The two arrays take turns, and the last turn is the solution's.
      double *present = n_iterations % 2 == 0 ? solution : work.data();
      double *other   = n_iterations % 2 == 0 ? work.data() : solution;
      std::fill_n(present, work.size(), 0.);
      std::fill_n(other, work.size(), 0.);

      const double radius_squared = (1 - spectral_gap()) * (1 - spectral_gap());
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

    /// The spectrum of Jacobi's iteration keeps this far from -1 and 1.
    double
    spectral_gap() const
    {
      return coefficient_range.lowest /
             (coefficient_range.lowest + mesh.laplace_rate());
    }

    struct WallFace
    {
      int         axis;
      int         side;
      std::size_t cell;
    };

    /// Call visit(face, derivative along the inward normal) for the `walls`.
    template <typename Visit>
    void
    for_each_wall(const double *const values,
                  const double       *on_walls,
                  const Visit        &visit) const
    {
      for (const WallFace &face : walls)
        visit(face,
              wall_drop *
                (values[face.cell] - (on_walls != nullptr ? *on_walls++ : 0)) /
                partition.axes[face.axis].spacing());
    }

    const Partition<dim> &partition;
    BoxLaplacian<dim>     laplacian;

    /// Empty until it is needed.
    AlignedArray work;

    /// Beyond a wall, x is 1 - wall_drop times its value inside.
    const double wall_drop;

    /// None under Neumann's condition.
    std::vector<WallFace> walls;

    /// For c itself if the solves are direct, and else for its mean.
    SeparableSolver<dim> direct_solver;

    /// Whether the solves are direct. If not, the rest is set.
    bool          is_direct   = true;
    const double *coefficient = nullptr;
    AlignedArray  inverse_diagonal;

    /// Whether the direct solver is the preconditioner, and not the diagonal.
    const bool uses_mean;
  };
} // namespace coalesce

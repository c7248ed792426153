#pragma once

#include "geometry/partition.h"
#include "kernels/diffusion.h"

namespace coalesce
{
  /// Differences between neighbours, with mirrors for walls. All members are
  /// collective.
  template <int dim>
  class BoxLaplacian
  {
  public:
    explicit BoxLaplacian(const Partition<dim> &partition)
      : partition(partition)
      , neighbors(partition.neighbors(dim - 1))
    {
      ghosts.fill(std::vector<double>(partition.layer_size()));
    }

    /// Call visit(first cell, row) for each row of the @p values, with the
    /// weights of @p factor times the Laplacian.
    template <typename Visit>
    void
    for_each_row(const double *const values,
                 const double        factor,
                 const Visit        &visit)
    {
      const std::size_t n     = partition.n_local_cells();
      const std::size_t layer = partition.layer_size();
      neighbors.exchange({values, values + n - layer},
                         {ghosts[0].data(), ghosts[1].data()},
                         layer);

      kernels::Row row = {values, partition.axes[0].count, {}, dim, {}, {}};
      for (int d = 0; d < dim; ++d)
        row.weights[d] =
          factor / (partition.axes[d].spacing() * partition.axes[d].spacing());
      for (std::size_t first = 0; first < n; first += row.size)
        {
          row.values = values + first;
          row.ends   = {*beyond(values, first, 0, 0),
                        *beyond(values, first + row.size - 1, 0, 1)};
          for (int k = 0; k < 2 * (dim - 1); ++k)
            {
              const int         axis   = 1 + k / 2;
              const std::size_t stride = partition.stride(axis);
              const std::size_t count  = partition.axes[axis].count;
              row.beside[k] = first / stride % count == k % 2 * (count - 1) ?
                                beyond(values, first, axis, k % 2) :
                              k % 2 == 0 ? row.values - stride :
                                           row.values + stride;
            }
          visit(first, row);
        }
    }

    /// result = addend + factor Laplace values. Returns this rank's lowest
    /// result.
    double
    add(const double        factor,
        const double *const values,
        const double *const addend,
        double *const       result)
    {
      double lowest = HUGE_VAL;
      for_each_row(
        values, factor, [&](const std::size_t first, const kernels::Row &row) {
          lowest = std::min(
            lowest,
            kernels::add_laplacian(row, addend + first, result + first));
        });
      return lowest;
    }

  private:
    /// The neighbour of a @p cell that is this rank's last along an @p axis, on
    /// that @p side.
    const double *
    beyond(const double *const values,
           const std::size_t   cell,
           const int           axis,
           const int           side) const
    {
      if (axis == dim - 1)
        return neighbors.is_wall(side) ?
                 values + cell :
                 &ghosts[side][cell % partition.layer_size()];
      const std::size_t across =
        partition.is_periodic() ?
          (partition.axes[axis].cells - 1) * partition.stride(axis) :
          0;
      return side == 0 ? values + cell + across : values + cell - across;
    }

    const Partition<dim>              &partition;
    Neighbors                          neighbors;
    std::array<std::vector<double>, 2> ghosts;
  };
} // namespace coalesce

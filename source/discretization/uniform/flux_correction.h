#pragma once

#include "base/reductions.h"
#include "geometry/partition.h"
#include "kernels/arrays.h"

#include <numeric>

namespace coalesce
{
  namespace internal
  {
    /// The flux that each face carries is what the cells before it lack. Both
    /// directions go first in turn, and get half the weight.
    inline void
    even_out(std::vector<double> &masses)
    {
      const auto sweep = [](auto cell, const auto end, double lack) {
        for (; cell != end; ++cell)
          {
            const double balance = *cell + lack;
            lack                 = std::min(balance, 0.);
            *cell                = balance - lack;
          }
        return lack;
      };
      std::vector<double> other = masses;
      sweep(masses.rbegin(),
            masses.rend(),
            sweep(masses.begin(), masses.end(), 0));
      sweep(other.begin(), other.end(), sweep(other.rbegin(), other.rend(), 0));
      kernels::average(
        masses.data(), other.data(), masses.size(), masses.data());
    }

    inline std::vector<double>
    block_sums(const double *const values,
               const std::size_t   count,
               const std::size_t   size)
    {
      std::vector<double> sums(count);
      for (std::size_t k = 0; k < count; ++k)
        sums[k] =
          std::accumulate(values + k * size, values + (k + 1) * size, 0.);
      return sums;
    }

    /// Bring the blocks along an @p axis from their @p sums to the @p wanted
    /// ones. What a block gives to its neighbours leaves its cells in
    /// proportion to their mass.
    template <int dim>
    void
    correct_blocks(const Partition<dim>      &partition,
                   const int                  axis,
                   const std::vector<double> &sums,
                   const double *const        wanted,
                   double                    *block)
    {
      const std::size_t size = partition.stride(axis);
      for (std::size_t k = 0; k < sums.size(); ++k, block += size)
        if (axis == 0 || wanted[k] == 0)
          std::fill_n(block, size, wanted[k]);
        else
          {
            if (wanted[k] != sums[k])
              kernels::scale(wanted[k] / sums[k], block, size, block);
            if (kernels::extrema(block, size).lowest >= 0)
              continue;
            const std::vector<double> parts =
              block_sums(block,
                         partition.axes[axis - 1].cells,
                         partition.stride(axis - 1));
            std::vector<double> evened = parts;
            even_out(evened);
            correct_blocks(partition, axis - 1, parts, evened.data(), block);
          }
    }
  } // namespace internal

  /// As LongStepSchemes::correct_fluxes(). Where a cell would be negative, the
  /// flux through its next face brings what it lacks, from the nearest cells
  /// that hold mass. That is done for whole layers, then for the rows in each,
  /// and then for their cells.
  template <int dim>
  double
  correct_box_fluxes(const Partition<dim> &partition, double *const density)
  {
    double lack = 0;
    if (kernels::extrema(density, partition.n_local_cells()).lowest < 0)
      for (std::size_t i = 0; i < partition.n_local_cells(); ++i)
        lack -= std::min(density[i], 0.);
    lack = MPI::sum(lack, partition.communicator.get());
    if (lack == 0)
      return 0;

    const Axis               &last = partition.axes[dim - 1];
    const std::vector<double> sums =
      internal::block_sums(density, last.count, partition.layer_size());
    std::vector<double> evened = partition.communicator.concatenate(sums);
    if (!(std::accumulate(evened.begin(), evened.end(), 0.) >= 0))
      return HUGE_VAL;
    internal::even_out(evened);
    internal::correct_blocks(
      partition, dim - 1, sums, &evened[last.first], density);
    return lack * partition.cell_volume();
  }
} // namespace coalesce

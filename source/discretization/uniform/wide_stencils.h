#pragma once

#include <coalesce/base/exceptions.h>

#include "discretization/long_step_schemes.h"
#include "geometry/partition.h"
#include "kernels/arrays.h"

namespace coalesce
{
  /// A linear map along one axis of unit cells, with rules of its own for the
  /// cells at the ends.
  struct WideStencil
  {
    /// It reads so many cells to each side, and so many cells at an end have
    /// their own rule.
    static constexpr std::size_t reach = 4;

    /// The factors of the cells nearest to the lower end.
    using Rule = std::array<double, 2 * reach>;

    std::array<double, 2 *reach + 1> interior = {};
    std::array<Rule, reach>          at_end   = {};

    /// The upper end has the mirror images of those rules, times this.
    double parity = 1;

    /// Whether a periodic axis has ends too.
    bool is_cut = false;

    /// From the means over @p width cells around each centre, or from the
    /// values there, to the means over @p result_width. Extrapolation leaves
    /// out the @p first cells.
    static WideStencil
    conversion(double             width,
               double             result_width,
               SmoothScheme::Ends ends,
               std::size_t        first = 0);

    static WideStencil
    derivative(SmoothScheme::Ends ends);

    /// From a flux at the centres to its difference between the faces.
    static WideStencil
    flux_difference();

    /// The sum of factors[k] times the k-th power of the second difference; at
    /// an end, with a mirror.
    static WideStencil
    in_second_differences(const std::vector<double> &factors);
  };

  /// Applies WideStencils to the cells of a box.
  template <int dim>
  class BoxStencils
  {
  public:
    /// Throws an InputError if there are too few cells.
    explicit BoxStencils(const Partition<dim> &partition)
      : partition(partition)
      , between(dim > 1 ? partition.n_local_cells() : 0)
    {
      ghosts.fill(AlignedArray(WideStencil::reach * partition.layer_size()));
      for (int d = 0; d < dim; ++d)
        if (partition.neighbors(d).least_layers < 2 * WideStencil::reach)
          throw InputError(
            "Mesh/Cells",
            "high order needs 8 cells along each axis, and along the last for "
            "each rank; use more cells, or second order");
    }

    /// result = factor stencil(values) + addend, unless that is null. The three
    /// arrays must differ. Collective.
    void
    apply(const WideStencil  &stencil,
          const int           axis,
          const double        factor,
          const double *const values,
          const double *const addend,
          double *const       result)
    {
      constexpr std::ptrdiff_t reach    = WideStencil::reach;
      const std::ptrdiff_t     n        = partition.n_local_cells();
      const std::ptrdiff_t     stride   = partition.stride(axis);
      const Axis              &along    = partition.axes[axis];
      const std::ptrdiff_t     count    = along.count;
      const auto               apply_at = [&](const kernels::Stencil &sum,
                                const std::ptrdiff_t    first,
                                const std::ptrdiff_t    size) {
        kernels::apply_stencil(sum,
                               addend != nullptr ? addend + first : nullptr,
                               size,
                               result + first);
      };

      // One sweep crosses all lines; their ends are then done again.
      kernels::Stencil inner = {};
      for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
        {
          inner.entries[k] = values + k * stride;
          inner.weights[k] = factor * stencil.interior[k];
        }
      apply_at(inner, reach * stride, n - 2 * reach * stride);

      const Neighbors neighbors = partition.neighbors(axis);
      if (axis == dim - 1)
        neighbors.exchange({values, values + n - reach * stride},
                           {ghosts[0].data(), ghosts[1].data()},
                           reach * stride);

      for (int side = 0; side < 2; ++side)
        for (std::ptrdiff_t depth = 0; depth < reach; ++depth)
          {
            const bool is_end =
              neighbors.is_wall(side) ||
              (stencil.is_cut &&
               (side == 0 ? along.first == 0 :
                            along.first + count == along.cells));
            const std::ptrdiff_t own = side == 0 ? depth : count - 1 - depth;
            kernels::Stencil     sum = inner;
            for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
              {
                std::ptrdiff_t other = own + k - reach;
                if (is_end)
                  {
                    // The last cell of a rule is the least used, and so takes
                    // the outer entry.
                    const std::ptrdiff_t j = (k + 2 * reach - 1) % (2 * reach);
                    other                  = side == 0 ? j : count - 1 - j;
                    sum.weights[k]         = k == 2 * reach ?
                                               0 :
                                               factor *
                                         (side == 0 ? 1 : stencil.parity) *
                                         stencil.at_end[depth][j];
                  }
                sum.entries[k] = axis == dim - 1 && other < 0 ?
                                   &ghosts[0][(other + reach) * stride] :
                                 axis == dim - 1 && other >= count ?
                                   &ghosts[1][(other - count) * stride] :
                                   values + (other + count) % count * stride;
              }

            for (std::ptrdiff_t line = 0; line < n && stride == 1;
                 line += count)
              {
                double total = addend != nullptr ? addend[line + own] : 0;
                for (std::ptrdiff_t k = 0; k <= 2 * reach; ++k)
                  total += sum.weights[k] * sum.entries[k][line];
                result[line + own] = total;
              }
            for (std::ptrdiff_t line = 0; line < n && stride > 1;
                 line += count * stride)
              {
                kernels::Stencil shifted = sum;
                for (const double *&entry : shifted.entries)
                  entry += line;
                apply_at(shifted, line + own * stride, stride);
              }
          }
    }

    /// Apply the stencil along every axis in turn.
    void
    apply_along_all(const WideStencil &stencil,
                    const double      *values,
                    double *const      result)
    {
      for (int d = 0; d < dim; ++d)
        {
          double *const next = (dim - d) % 2 == 1 ? result : between.data();
          apply(stencil, d, 1, values, nullptr, next);
          values = next;
        }
    }

  private:
    const Partition<dim>       &partition;
    std::array<AlignedArray, 2> ghosts;
    AlignedArray                between;
  };
} // namespace coalesce

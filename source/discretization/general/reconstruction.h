#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// A linear function in each cell, from the cell averages. The values and the
  /// slopes are deal.II vectors, so that they can be fetched for the ghosts.
  template <int dim>
  class Reconstruction
  {
  public:
    using Vector = dealii::Tensor<1, dim>;

    explicit Reconstruction(const Stencil<dim> &stencil)
      : stencil(stencil)
      , values(stencil.partitioner)
    {
      for (DistributedVector &slope : slopes)
        slope.reinit(stencil.partitioner);
    }

    /// From the @p averages on this rank's cells. The ghosts get values, but no
    /// gradients. Collective.
    void
    fit(const double *const averages)
    {
      stencil.fill(values, averages);
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        fit_gradient(cell);
    }

    /// The same with gradients only in some @p cells.
    void
    fit(const double *const averages, const std::vector<unsigned int> &cells)
    {
      stencil.fill(values, averages);
      for (const unsigned int cell : cells)
        fit_gradient(cell);
    }

    /// Collective.
    void
    fetch_ghost_gradients()
    {
      for (int d = 0; d < dim; ++d)
        slopes[d].update_ghost_values_start(d);
      for (DistributedVector &slope : slopes)
        slope.update_ghost_values_finish();
    }

    double
    value(const std::size_t cell) const
    {
      return values.begin()[cell];
    }

    Vector
    gradient(const std::size_t cell) const
    {
      Vector result;
      for (int d = 0; d < dim; ++d)
        result[d] = slopes[d].begin()[cell];
      return result;
    }

    /// The function of a @p cell at any @p place.
    double
    value_at(const std::size_t cell, const dealii::Point<dim> &place) const
    {
      return value(cell) + gradient(cell) * (place - stencil.centers[cell]);
    }

    /// By how much the @p neighbor lies above the function of the @p cell. That
    /// is half a second difference.
    double
    misfit(const std::size_t cell, const std::size_t neighbor) const
    {
      return value(neighbor) - value_at(cell, stencil.centers[neighbor]);
    }

    /// Of the values in a cell and its neighbours.
    kernels::Extrema
    range_around(const std::size_t cell) const
    {
      kernels::Extrema range = {value(cell), value(cell)};
      for (const auto &neighbor : stencil.neighbors[cell])
        range = {std::min(range.lowest, value(neighbor.cell)),
                 std::max(range.highest, value(neighbor.cell))};
      return range;
    }

    /// How far the function of a @p cell may depart from its value, to either
    /// side, and stay within the range_around() it.
    double
    leeway(const std::size_t cell) const
    {
      const auto [lowest, highest] = range_around(cell);
      return std::min(highest - value(cell), value(cell) - lowest);
    }

  private:
    void
    fit_gradient(const std::size_t cell)
    {
      Vector sum;
      for (const auto &[neighbor, weight] : stencil.neighbors[cell])
        sum += weight * (value(neighbor) - value(cell));
      for (int d = 0; d < dim; ++d)
        slopes[d].begin()[cell] = sum[d];
    }

    const Stencil<dim>                &stencil;
    DistributedVector                  values;
    std::array<DistributedVector, dim> slopes;
  };
} // namespace coalesce

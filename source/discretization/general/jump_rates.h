#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  namespace internal
  {
    /// Tries all bases of the linear programme. A basis has @p dim columns:
    /// jumps, or a wall's normal, which takes up what cannot be met.
    template <int dim>
    class JumpRateSearch
    {
    public:
      JumpRateSearch(const Stencil<dim>           &stencil,
                     const std::size_t             cell,
                     const dealii::Tensor<1, dim> &velocity,
                     double *const                 rates)
        : stencil(stencil)
        , cell(cell)
        , sides(stencil.sides[cell])
        , velocity(velocity)
        , rates(rates)
      {}

      void
      try_bases(const unsigned int column, const unsigned int first_side)
      {
        if (column == dim)
          return try_basis();
        for (unsigned int side = first_side; side < sides.size(); ++side)
          {
            const auto &face = stencil.faces[sides[side].face];
            chosen[column]   = side;
            columns[column] =
              is_wall(column) ?
                face.normal *
                  ((face.center - stencil.centers[cell]) * face.normal) :
                stencil.centers[sides[side].neighbor] - stencil.centers[cell];
            try_bases(column + 1, side + 1);
          }
      }

    private:
      bool
      is_wall(const unsigned int column) const
      {
        return stencil.is_wall(sides[chosen[column]].face);
      }

      void
      try_basis()
      {
        double lengths = 1;
        for (int k = 0; k < dim; ++k)
          lengths *= columns[k].norm();
        if (std::abs(determinant(columns)) < 1e-6 * lengths)
          return;

        // A jump costs its variance, and the wall as much as a long one. No
        // rate may be negative unless all else fails.
        const dealii::Tensor<1, dim> solution = velocity * invert(columns);
        const double                 scale    = stencil.size(cell);
        double                       cost     = 0;
        for (int k = 0; k < dim; ++k)
          {
            const double length = columns[k].norm();
            cost += std::abs(solution[k]) * length *
                    (solution[k] < 0 ? 1e8 * scale :
                     is_wall(k)      ? 3 * scale :
                                       length);
          }
        if (!(cost < least_cost))
          return;

        least_cost = cost;
        std::fill_n(rates, sides.size(), 0.);
        for (int k = 0; k < dim; ++k)
          rates[chosen[k]] = is_wall(k) ? 0 : std::max(solution[k], 0.);
      }

      const Stencil<dim>                                  &stencil;
      std::size_t                                          cell;
      dealii::ArrayView<const typename Stencil<dim>::Side> sides;
      dealii::Tensor<1, dim>                               velocity;
      double                                              *rates;

      std::array<unsigned int, dim> chosen = {};
      dealii::Tensor<2, dim>        columns;
      double least_cost = std::numeric_limits<double>::infinity();
    };
  } // namespace internal

  /// Set @p rates, one for each side of the @p cell, at which its mass jumps to
  /// the neighbour there. They are not negative, and the sum of rate
  /// (x_neighbor - x_cell) is the @p velocity: so the mass moves with exactly
  /// that, whatever the cells' shapes. Of all such rates, these spread it
  /// least. At a wall only the part of the velocity along the wall is met.
  template <int dim>
  void
  find_jump_rates(const Stencil<dim>           &stencil,
                  const std::size_t             cell,
                  const dealii::Tensor<1, dim> &velocity,
                  double *const                 rates)
  {
    std::fill_n(rates, stencil.sides[cell].size(), 0.);
    internal::JumpRateSearch<dim>(stencil, cell, velocity, rates)
      .try_bases(0, 0);
  }
} // namespace coalesce

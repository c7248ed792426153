#pragma once

#include "discretization/support.h"
#include "kernels/arrays.h"
#include "model/function_table.h"

#include <coalesce/base/position.h>

#include <algorithm>
#include <array>
#include <functional>
#include <memory>

namespace coalesce
{
  /// The lowest and the highest component of a field along each axis of a mesh.
  using FieldRange = std::array<kernels::Extrema, 3>;

  /// The square of a shorter field underflows, so it has no direction.
  constexpr double shortest_field = 1e-150;

  /// From -@p bound to @p bound along every axis.
  inline FieldRange
  symmetric_range(const double bound)
  {
    FieldRange range;
    range.fill({-bound, bound});
    return range;
  }

  inline double
  largest_magnitude(const FieldRange &range)
  {
    double largest = 0;
    for (const auto &[lowest, highest] : range)
      largest = std::max({largest, -lowest, highest});
    return largest;
  }

  /// A vector field on the faces of this rank's cells, laid out as its back end
  /// likes. Two that meet in a call must stem from one Discretization. Arrays
  /// have a value for each of this rank's cells.
  class FaceVector
  {
  public:
    virtual ~FaceVector() = default;

    virtual std::unique_ptr<FaceVector>
    clone() const = 0;

    /// Set this to @p own_factor times itself plus @p factor times @p other, on
    /// the faces of the cells of @p support.
    virtual void
    scale_and_add(double            own_factor,
                  double            factor,
                  const FaceVector &other,
                  const Support    &support) = 0;

    /// Set this to `component(centre of the face, axis)`.
    virtual void
    interpolate(const std::function<double(const Position &, unsigned int)>
                  &component) = 0;

    /// Set this to the difference quotients of @p cell_values; zero on walls.
    /// Collective.
    virtual void
    set_gradient(const double *cell_values) = 0;

    /// The same for a @p function with these @p cell_values, and also on walls.
    /// Where it is not finite beyond a wall, it is continued linearly.
    virtual void
    set_gradient(const std::function<double(const Position &)> &function,
                 const double *cell_values) = 0;



    /// The mean over each cell of the component along @p axis.
    virtual void
    cell_means(unsigned int axis, double *means) const = 0;

    /// The Vol'pert mean of @p law over that component, across each cell.
    /// In 2D and 3D it is that component of law(|u|) u/|u|, with the others
    /// held.
    virtual void
    volpert_means(const FunctionTable &law,
                  unsigned int         axis,
                  double              *means) const = 0;

    /// On a uniform line: two arrays with the field at the lower and at the
    /// upper end of each cell.
    virtual std::array<const double *, 2>
    at_cell_ends() const = 0;

    /// The range on the faces of the cells of @p support, over all ranks.
    /// Collective.
    virtual FieldRange
    range(const Support &support) const = 0;

    /// Whether this rank's values are finite.
    virtual bool
    is_finite() const = 0;
  };
} // namespace coalesce

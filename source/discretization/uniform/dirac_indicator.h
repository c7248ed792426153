#pragma once

#include "discretization/uniform/ghosted_line.h"
#include "model/function_table.h"

namespace coalesce
{
  /// The steepness of the telescoping increments for @p law; see
  /// kernels::telescoping_increment(). If the law is not monotone, a Dirac
  /// mass can border on a rarefaction, and any limiter steeper than minmod
  /// then selects a solution that is not the entropy one.
  double
  telescoping_steepness(const FunctionTable &law);

  /// Tells along a line how far each cell belongs to a numerical Dirac mass,
  /// by a weight between 0 and 1. A scheme uses fluxes that telescope where the
  /// weight is 1, and fluxes that are right at every point where it is 0.
  ///
  /// The test compares nearby cells with one another, so it knows nothing of
  /// units, of the mesh's size, or of other mass. The weight depends
  /// continuously on the data. doc/methods.md has the formulas.
  class DiracIndicator
  {
  public:
    /// A range of entries, which may reach past its ends.
    struct Range
    {
      std::ptrdiff_t first;
      std::ptrdiff_t last;
    };

    /// A scheme of first order smears a Dirac mass over more cells.
    DiracIndicator(std::size_t line_length,
                   std::size_t stride,
                   bool        second_order);

    /// The layers beyond an end that find() reads.
    std::size_t
    depth() const
    {
      return 2 * scales[1].reach + 16;
    }

    /// The most entries that find() reads at a time.
    std::size_t
    longest_read() const
    {
      return 5 * depth() * stride;
    }

    /// Set the weights of @p cells, which both lines have selected, and of one
    /// layer beyond each end.
    void
    find(const FunctionTable &law,
         GhostedLine         &density,
         GhostedLine         &field,
         Interval             cells);

    /// Where the weights are not zero: disjoint whole layers, ascending.
    const std::vector<Range> &
    ranges() const
    {
      return marked;
    }

    /// The weights from the entry @p first on.
    const double *
    weights(const std::ptrdiff_t first) const
    {
      return &all_weights[margin + first];
    }

  private:
    /// The size of the peaks that one test looks for.
    struct Scale
    {
      /// The cells over which a peak falls to its foot. Its weight is spread
      /// as far. Multiples of 8 keep the loads aligned.
      std::ptrdiff_t reach;

      /// The cells over which it must begin to fall, as a plateau does not.
      std::ptrdiff_t top;

      /// Whether such a peak is a Dirac mass only if a drift has smeared it.
      bool needs_drift;
    };

    void
    search(const FunctionTable &law,
           GhostedLine         &density,
           GhostedLine         &field,
           Range                range);

    /// Spread the weight of the entry @p cell at each scale; @p density points
    /// to that entry.
    void
    weigh(const double        *density,
          const FunctionTable &law,
          GhostedLine         &field,
          std::ptrdiff_t       cell);

    /// The first entry of the layer that holds @p cell.
    std::ptrdiff_t
    layer_of(const std::ptrdiff_t cell) const
    {
      return stride == 1 ? cell : cell - (cell + margin) % stride;
    }

    /// Raise the weights within @p reach layers of @p cell to @p weight.
    void
    spread(std::ptrdiff_t cell, std::ptrdiff_t reach, double weight);

    std::ptrdiff_t       stride;
    std::array<Scale, 2> scales;

    /// The weights that are kept beyond each end of the line.
    std::ptrdiff_t      margin;
    std::vector<double> all_weights;
    std::vector<Range>  marked;
  };
} // namespace coalesce

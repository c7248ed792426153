#pragma once

#include "discretization/long_step_schemes.h"
#include "geometry/partition.h"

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
    explicit BoxStencils(const Partition<dim> &partition);

    /// result = factor stencil(values) + addend, unless that is null. The three
    /// arrays must differ. Collective.
    void
    apply(const WideStencil &stencil,
          int                axis,
          double             factor,
          const double      *values,
          const double      *addend,
          double            *result);

    /// Apply the stencil along every axis in turn.
    void
    apply_along_all(const WideStencil &stencil,
                    const double      *values,
                    double            *result);

  private:
    const Partition<dim>       &partition;
    std::array<AlignedArray, 2> ghosts;
    AlignedArray                between;
  };
} // namespace coalesce

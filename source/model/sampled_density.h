#pragma once

#include "base/axis.h"
#include "model/density_table.h"

#include <optional>
#include <vector>

namespace coalesce
{
  /// A density from a table on a rectangular lattice: linear between samples
  /// or constant on cells, and zero outside.
  template <int dim>
  class SampledDensity
  {
  public:
    explicit SampledDensity(const DensityTable &table);

    /// Samples that are equally spaced along an axis, and end half a spacing
    /// from both walls of the @p domain, are the centres of pixels. Continue
    /// their outermost values to the walls, so that the mass is the sum of the
    /// values times the size of a pixel.
    void
    cover_whole_pixels(const Axes<dim> &domain);

    /// An axis along which the table ends inside the @p domain, with a density
    /// that has not fallen to zero.
    std::optional<int>
    axis_cut_short(const Axes<dim> &domain) const;

    /// Where the table begins and ends along axis @p d.
    std::pair<double, double>
    extent(int d) const;

    /// Add the exact averages over the cells of @p axes that this rank holds.
    void
    add_cell_averages(const Axes<dim> &axes, double *averages) const;

    /// The density at one place, for cells of other shapes.
    double
    operator()(const Position &position) const;

    /// The mass inside the box of the @p axes.
    double
    mass_in(const Axes<dim> &axes) const;

    /// The fraction of the mass that lies outside that box.
    double
    fraction_outside(const Axes<dim> &axes) const;

  private:
    /// What one sample adds to the average of one cell, along one axis.
    struct Share
    {
      std::size_t cell;
      std::size_t sample;
      double      weight;
    };

    /// The ends of the stretch that starts at, or surrounds, sample @p k.
    std::pair<double, double>
    stretch(int d, std::size_t k) const;

    /// How far apart in `values` two neighbours along axis @p d are.
    std::size_t
    stride(int d) const;

    std::vector<Share>
    shares(int d, const Axis &axis) const;

    bool                                 constant_on_cells;
    std::array<std::vector<double>, dim> nodes;
    std::vector<double>                  values;
  };
} // namespace coalesce

#pragma once

#include "base/axis.h"
#include "model/density_table.h"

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

    /// Add the exact averages over the cells of @p axes that this rank holds.
    void
    add_cell_averages(const Axes<dim> &axes, double *averages) const;

    /// The density at one place, for cells of other shapes.
    double
    operator()(const Position &position) const;

    /// The fraction of the mass that lies outside the mesh.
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

    std::vector<Share>
    shares(int d, const Axis &axis) const;

    bool                                 constant_on_cells;
    std::array<std::vector<double>, dim> nodes;
    std::vector<double>                  values;
  };
} // namespace coalesce

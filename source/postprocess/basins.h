#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// The peaks of a density, and the cells from which the steepest ascent leads
  /// to each. A peak counts if it is a quarter higher than every pass to a
  /// higher one, or than the lowest density; and if its basin holds a
  /// thousandth of the mass.
  struct Basins
  {
    struct Peak
    {
      double   height;
      Position summit;

      /// That of its highest cell.
      double cell_volume;

      double mass;
    };

    /// Collective. The result does not depend on the ranks.
    Basins(const Discretization &mesh,
           const CellGraph      &graph,
           const double         *density,
           double                total_mass);

    /// The same on all ranks.
    std::vector<Peak> peaks;

    /// For each of this rank's cells the index of its peak, or -1. Nearly empty
    /// cells have none.
    std::vector<int> owners;
  };
} // namespace coalesce

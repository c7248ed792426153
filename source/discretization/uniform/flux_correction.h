#pragma once

#include "geometry/partition.h"

namespace coalesce
{
  /// As LongStepSchemes::correct_fluxes(). Where a cell would be negative, the
  /// flux through its next face brings what it lacks, from the nearest cells
  /// that hold mass. That is done for whole layers, then for the rows in each,
  /// and then for their cells.
  template <int dim>
  double
  correct_box_fluxes(const Partition<dim> &partition, double *density);
} // namespace coalesce

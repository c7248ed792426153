#pragma once

#include "base/reductions.h"
#include "discretization/discretization.h"
#include "kernels/blocks.h"

namespace coalesce
{
  /// The range over all ranks. Collective.
  inline kernels::Extrema
  global_range(const kernels::Extrema local, const Communicator &communicator)
  {
    double largest[2] = {-local.lowest, local.highest};
    if (communicator.size() > 1)
      MPI::max(largest, communicator.get(), largest);
    return {-largest[0], largest[1]};
  }

  /// That of cell @p values; infinite if one is not finite. Collective.
  inline kernels::Extrema
  range_of(const double *const values, const Discretization &mesh)
  {
    return global_range(kernels::checked_extrema(values, mesh.n_local_cells),
                        mesh.communicator);
  }

  inline double
  largest_magnitude(const kernels::Extrema &range)
  {
    return std::max({0., -range.lowest, range.highest});
  }
} // namespace coalesce

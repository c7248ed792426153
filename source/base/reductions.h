#pragma once

#include "base/communicator.h"

#include <deal.II/base/mpi.h>

namespace coalesce
{
  namespace MPI = dealii::Utilities::MPI;

  /// The sum of @p value over the ranks below this one. deal.II has this only
  /// from 9.6 on.
  inline double
  sum_below(const double value, const Communicator &communicator)
  {
    double sum = 0;
    MPI_Exscan(&value, &sum, 1, MPI_DOUBLE, MPI_SUM, communicator.get());
    return communicator.is_root() ? 0 : sum;
  }
} // namespace coalesce

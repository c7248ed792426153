#pragma once

#include <deal.II/base/config.h>

#include <deal.II/base/mpi.h>

// All that differs between the supported versions of deal.II.
namespace coalesce
{
  template <typename Triangulation>
  MPI_Comm
  communicator_of(const Triangulation &triangulation)
  {
#if DEAL_II_VERSION_GTE(9, 7, 0)
    return triangulation.get_mpi_communicator();
#else
    return triangulation.get_communicator();
#endif
  }
} // namespace coalesce

#include "grid/cell_vector.h"

#include <deal.II/base/index_set.h>

#include <deal.II/lac/la_parallel_vector.h>

namespace coalesce
{
  struct CellVector::Storage
  {
    dealii::LinearAlgebra::distributed::Vector<double> vector;
  };

  CellVector::CellVector(const Communicator &communicator,
                         const std::size_t   size,
                         const std::size_t   first,
                         const std::size_t   count)
    : storage(std::make_unique<Storage>())
  {
    dealii::IndexSet owned(size);
    owned.add_range(first, first + count);
    try
      {
        storage->vector.reinit(owned, communicator.get());
      }
    catch (const dealii::StandardExceptions::ExcOutOfMemory &)
      {
        throw std::bad_alloc();
      }
    values = storage->vector.begin();
  }

  CellVector::CellVector(CellVector &&) noexcept = default;

  CellVector &
  CellVector::operator=(CellVector &&) noexcept = default;

  CellVector::~CellVector() = default;
} // namespace coalesce

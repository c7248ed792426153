#pragma once

#include "geometry/partition.h"

#include <deal.II/grid/tria.h>

#include <deal.II/dofs/dof_handler.h>

namespace coalesce
{
  /// The deal.II mesh of a Partition, with one degree of freedom on each cell,
  /// numbered as the Partition numbers its cells.
  template <int dim>
  class SlabTriangulation
  {
  public:
    explicit SlabTriangulation(const Partition<dim> &partition);

    const dealii::DoFHandler<dim> &
    get_dof_handler() const
    {
      return dof_handler;
    }

  private:
    std::unique_ptr<dealii::Triangulation<dim>> triangulation;
    dealii::DoFHandler<dim>                     dof_handler;
  };
} // namespace coalesce

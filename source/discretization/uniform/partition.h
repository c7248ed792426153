#pragma once

#include <coalesce/model/settings.h>

#include "base/axis.h"
#include "base/communicator.h"

#include <vector>

namespace coalesce
{
  /// Who lies beyond the two ends of this rank's part of an axis: a rank,
  /// which may be this one, or a wall.
  struct Neighbors
  {
    static constexpr int wall = MPI_PROC_NULL;

    Communicator       communicator;
    std::array<int, 2> ranks;

    /// The fewest layers of cells that any rank has along this axis.
    std::size_t least_layers;

    bool
    is_wall(const int side) const
    {
      return ranks[side] == wall;
    }

    /// Send edges[side] across each open end, and receive what the neighbour
    /// there sends into ghosts[side].
    void
    exchange(const std::array<const double *, 2> &edges,
             const std::array<double *, 2>       &ghosts,
             std::size_t                          count) const;
  };

  /// A uniform mesh of a box, cut into slabs along its last axis. Cells are
  /// numbered with x ascending fastest, so each rank holds one range of them.
  template <int dim>
  class Partition
  {
  public:
    Partition(const Settings::Mesh &mesh, const Communicator &communicator);

    Communicator communicator;
    Boundary     boundary;
    Axes<dim>    axes;

    bool
    is_periodic() const
    {
      return boundary == Boundary::periodic;
    }

    /// The number of cells in a layer: the distance between neighbours along
    /// the last axis.
    std::size_t
    layer_size() const
    {
      return dim == 1 ? 1 : axes[0].cells;
    }

    std::size_t
    n_cells() const
    {
      return layer_size() * axes[dim - 1].cells;
    }
    std::size_t
    n_local_cells() const
    {
      return layer_size() * axes[dim - 1].count;
    }
    std::size_t
    first_cell() const
    {
      return layer_size() * axes[dim - 1].first;
    }

    /// The first layer of @p rank; for the number of ranks, the end.
    std::size_t
    first_layer(int rank) const;

    double
    cell_volume() const
    {
      return dim == 1 ? axes[0].spacing() :
                        axes[0].spacing() * axes[dim - 1].spacing();
    }

    /// The index along @p axis of a local cell.
    std::size_t
    index(const std::size_t cell, const int axis) const
    {
      return axes[axis].first +
             (axis == dim - 1 ? cell / layer_size() : cell % layer_size());
    }

    Position
    cell_center(const std::size_t cell) const
    {
      return {axes[0].center(index(cell, 0)),
              dim == 1 ? 0 : axes[dim - 1].center(index(cell, dim - 1)),
              dim};
    }

    Neighbors
    neighbors(int axis) const;

    /// The integral of cell averages over the whole mesh.
    double
    integral(const double *values) const;

    /// The integral of their product.
    double
    integral(const double *first, const double *second) const;
  };
} // namespace coalesce

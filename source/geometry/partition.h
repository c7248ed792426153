#pragma once

#include <coalesce/model/sections.h>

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
    Partition(const Sections::Mesh &mesh, const Communicator &communicator);

    /// The same mesh, with these first layers of the ranks and the end.
    Partition
    cut_at(const std::vector<std::size_t> &first_layers) const;

    Communicator communicator;
    Boundary     boundary;
    Axes<dim>    axes;

    bool
    is_periodic() const
    {
      return boundary == Boundary::periodic;
    }

    /// The distance in the numbering between neighbours along @p axis.
    std::size_t
    stride(const int axis) const
    {
      std::size_t product = 1;
      for (int d = 0; d < axis; ++d)
        product *= axes[d].cells;
      return product;
    }

    /// The number of cells with one index along the last axis.
    std::size_t
    layer_size() const
    {
      return stride(dim - 1);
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
    first_layer(const int rank) const
    {
      return cuts[rank];
    }

    double
    cell_volume() const
    {
      double volume = 1;
      for (const Axis &axis : axes)
        volume *= axis.spacing();
      return volume;
    }

    /// The index along @p axis of a local cell.
    std::size_t
    index(const std::size_t cell, const int axis) const
    {
      const std::size_t steps = cell / stride(axis);
      return axes[axis].first +
             (dim == 1 || axis == dim - 1 ? steps : steps % axes[axis].cells);
    }

    Position
    cell_center(const std::size_t cell) const
    {
      Position center = {0, 0, dim};
      for (int d = 0; d < dim; ++d)
        coordinate(center, d) = axes[d].center(index(cell, d));
      return center;
    }

    Neighbors
    neighbors(int axis) const;

    /// The integral of cell averages over the whole mesh, or of their product
    /// with a @p second array.
    double
    integral(const double *first, const double *second = nullptr) const;

  private:
    void
    set_cuts(const std::vector<std::size_t> &first_layers);

    std::vector<std::size_t> cuts;
    std::size_t              least_layers = 0;
  };
} // namespace coalesce

#pragma once

#include "discretization/discretization.h"

#include <deal.II/grid/tria.h>

namespace coalesce
{
  /// The place of a cell on a space-filling curve: that of its coarse cell, and
  /// then the numbers of the children that lead to it, from the highest bits
  /// down. A cell has the key of its first child.
  using CellKey = std::array<std::uint64_t, 2>;

  /// The Triangulation of a run, with its cells in an order that does not
  /// depend on the ranks. Each rank has one stretch of it, and with that whole
  /// families of siblings. Quadrilaterals and hexahedra are distributed by
  /// p4est; of other meshes every rank keeps a copy. All members are
  /// collective.
  template <int dim>
  class Forest
  {
  public:
    using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

    /// The geometry of @p settings, with its refinements.
    Forest(const Sections::Mesh &settings, const Communicator &communicator);

    /// The level that adaptivity must give one of this rank's cells at the
    /// start, and keep. It is higher at a curved wall, which no finer cell
    /// follows.
    unsigned int
    least_level(std::size_t number) const;

    Forest(const Forest &) = delete;
    Forest &
    operator=(const Forest &) = delete;

    /// Halve each of this rank's cells whose entry is positive, and join
    /// siblings whose entries are all negative, as far as neighbours then
    /// differ by at most a level.
    void
    change_levels(const std::vector<int> &changes);

    /// Become the mesh whose cells, in their order, have @p all_levels.
    void
    restore(const std::vector<double> &all_levels);

    /// Throw an InputError for @p parameter unless @p n_cells in all fit into
    /// the memory.
    void
    require_memory(double n_cells, const std::string &parameter) const;

    std::unique_ptr<dealii::Triangulation<dim>> triangulation;

    /// This rank's, ascending.
    std::vector<Cell>    cells;
    std::vector<CellKey> keys;

    /// A weighted mean of the coarse cells' vertices, in their order.
    double fingerprint = 0;

    /// About the coarse mesh.
    std::vector<std::string> warnings;

  private:
    void
    distribute(const dealii::Triangulation<dim> &coarse);

    /// Call visit(cell, key) for all active cells, ascending.
    template <typename Visit>
    void
    for_each_cell(const Visit &visit) const;

    /// For a mesh that every rank has.
    void
    assign_owners();

    void
    list_own_cells();

    /// Take the manifolds off what is to be refined within its straight sides.
    void
    straighten_cells();

    /// The level from which on cells are nested, and that for curved walls.
    unsigned int base_level;
    unsigned int wall_level;

    Communicator communicator;
    bool         is_distributed = false;

    /// The indices of the coarse cells along the curve.
    std::vector<unsigned int> roots;
  };
} // namespace coalesce

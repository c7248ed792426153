#pragma once

#include "discretization/triangulated.h"

#include <deal.II/base/array_view.h>
#include <deal.II/grid/tria.h>

namespace coalesce
{
  /// One list for each cell, in a single array.
  template <typename Entry>
  class CellLists
  {
  public:
    /// Add the list of the next cell.
    void
    push_back(const std::vector<Entry> &list)
    {
      entries.insert(entries.end(), list.begin(), list.end());
      starts.push_back(entries.size());
    }

    dealii::ArrayView<const Entry>
    operator[](const std::size_t cell) const
    {
      return {entries.data() + starts[cell], starts[cell + 1] - starts[cell]};
    }

  private:
    std::vector<Entry>       entries;
    std::vector<std::size_t> starts = {0};
  };

  /// A mesh, reduced to what finite volumes need of it. Its cells are this
  /// rank's and then the ghosts. A cell has straight edges, and beside finer
  /// cells it has their faces.
  template <int dim>
  struct Stencil
  {
    using Point  = dealii::Point<dim>;
    using Vector = dealii::Tensor<1, dim>;

    /// The normal points from the `inner` cell to the `outer`, which has the
    /// higher number in the whole mesh. On a wall it points out, and the two
    /// cells are the same.
    struct Face
    {
      unsigned int inner;
      unsigned int outer;
      double       area;
      Vector       normal;
      Point        center;
    };

    /// A face as one of its cells sees it.
    struct Side
    {
      unsigned int face;
      unsigned int neighbor;

      /// 1 if the face's normal points out of the cell, and otherwise -1.
      double sign;
    };

    /// A cell's gradient is the sum of weight (value there - own value). That
    /// is the least-squares fit to the cells across its faces, and for a
    /// simplex also to those across theirs.
    struct Neighbor
    {
      unsigned int cell;
      Vector       weight;
    };

    /// The @p cells are all of this rank's, in the order that they are to have.
    /// Throws an InputError if one is inverted. Collective.
    Stencil(const dealii::Triangulation<dim> &triangulation,
            const std::vector<
              typename dealii::Triangulation<dim>::active_cell_iterator> &cells,
            Communicator communicator);

    bool
    is_wall(const std::size_t face) const
    {
      return face >= first_wall;
    }

    /// The side of a cube with the cell's volume.
    double
    size(const std::size_t cell) const
    {
      return std::pow(volumes[cell], 1. / dim);
    }

    /// As Discretization::integral().
    double
    integral(const double *first, const double *second = nullptr) const;

    /// Copy this rank's @p values into a vector with our partitioner, and fetch
    /// its ghosts. Collective.
    void
    fill(DistributedVector &vector, const double *values) const;

    /// Raise each value to the largest among the cell's neighbours, @p n_times
    /// over. Collective.
    void
    dilate(DistributedVector &values, unsigned int n_times) const;

    Communicator                                               communicator;
    unsigned int                                               n_owned;
    std::shared_ptr<const dealii::Utilities::MPI::Partitioner> partitioner;

    /// Also of the ghosts.
    std::vector<Point>  centers;
    std::vector<double> volumes;

    /// All of this rank's cells' faces, with the walls last.
    std::vector<Face> faces;
    std::size_t       first_wall = 0;

    CellLists<Side>     sides;
    CellLists<Neighbor> neighbors;
    CellLists<Position> vertices;

    /// Of the whole mesh.
    struct Extent
    {
      /// The box around it, with as many cells along each axis as the narrowest
      /// would fill.
      Axes<dim> box;
      double    volume;

      /// Twice the least distance from a centroid to a face.
      double least_width;
      double least_area;
    };

    Extent extent;
  };
} // namespace coalesce

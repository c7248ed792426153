#include "geometry/partition.h"

#include <coalesce/base/exceptions.h>


#include "base/reductions.h"

#include "base/text.h"
#include "geometry/box.h"
#include "kernels/arrays.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{

  void
  Neighbors::exchange(const std::array<const double *, 2> &edges,
                      const std::array<double *, 2>       &ghosts,
                      const std::size_t                    count) const
  {
    if (is_wall(0) && is_wall(1))
      return;
    if (ranks[0] == communicator.rank())
      {
        std::copy_n(edges[1], count, ghosts[0]);
        std::copy_n(edges[0], count, ghosts[1]);
        return;
      }

    constexpr int              tag = 7102;
    std::array<MPI_Request, 4> requests;
    for (int side = 0; side < 2; ++side)
      {
        MPI_Irecv(ghosts[side],
                  count,
                  MPI_DOUBLE,
                  ranks[side],
                  tag + 1 - side,
                  communicator.get(),
                  &requests[side]);
        MPI_Isend(edges[side],
                  count,
                  MPI_DOUBLE,
                  ranks[side],
                  tag + side,
                  communicator.get(),
                  &requests[2 + side]);
      }
    MPI_Waitall(4, requests.data(), MPI_STATUSES_IGNORE);
  }

  template <int dim>
  Partition<dim>::Partition(const Sections::Mesh &mesh,
                            const Communicator   &communicator)
    : communicator(communicator)
    , boundary(mesh.boundary)
  {
    const std::vector<Axis> box = box_axes(mesh, dim);
    std::copy(box.begin(), box.end(), axes.begin());


    const Axis &cut = axes[dim - 1];
    if (cut.cells < 2 * static_cast<std::size_t>(communicator.size()))
      throw InputError(
        "Mesh/Cells",
        std::to_string(cut.cells) +
          (dim == 1 ? " cells" :
           dim == 2 ? " rows of cells" :
                      " layers of cells") +
          " cannot feed " + std::to_string(communicator.size()) +
          " ranks, which need two each; use more cells, or at most " +
          std::to_string(cut.cells / 2) + " ranks");
    std::vector<std::size_t> first_layers(communicator.size() + 1);
    for (std::size_t rank = 0; rank < first_layers.size(); ++rank)
      first_layers[rank] = cut.cells * rank / communicator.size();
    set_cuts(first_layers);
  }



  template <int dim>
  void
  Partition<dim>::set_cuts(const std::vector<std::size_t> &first_layers)
  {
    cuts         = first_layers;
    Axis &cut    = axes[dim - 1];
    cut.first    = cuts[communicator.rank()];
    cut.count    = cuts[communicator.rank() + 1] - cut.first;
    least_layers = cut.count;
    for (int rank = 0; rank < communicator.size(); ++rank)
      least_layers = std::min(least_layers, cuts[rank + 1] - cuts[rank]);
  }



  template <int dim>
  Partition<dim>
  Partition<dim>::cut_at(const std::vector<std::size_t> &first_layers) const
  {
    Partition result = *this;
    result.set_cuts(first_layers);
    return result;
  }

  template <int dim>
  Neighbors
  Partition<dim>::neighbors(const int axis) const
  {
    const int rank = communicator.rank();
    const int size = communicator.size();
    if (dim > 1 && axis < dim - 1)
      return {communicator,
              {is_periodic() ? rank : Neighbors::wall,
               is_periodic() ? rank : Neighbors::wall},
              axes[axis].cells};
    return {
      communicator,
      {rank > 0 || is_periodic() ? (rank + size - 1) % size : Neighbors::wall,
       rank + 1 < size || is_periodic() ? (rank + 1) % size : Neighbors::wall},
      least_layers};
  }

  template <int dim>
  double
  Partition<dim>::integral(const double *const first,
                           const double *const second) const
  {
    return MPI::sum(kernels::compensated_sum(first, second, n_local_cells()),
                    communicator.get()) *
           cell_volume();
  }

  template class Partition<1>;
  template class Partition<2>;
  template class Partition<3>;
} // namespace coalesce

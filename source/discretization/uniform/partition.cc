#include "discretization/uniform/partition.h"

#include <coalesce/base/exceptions.h>


#include "base/reductions.h"
#include "base/sum.h"
#include "base/text.h"
#include "geometry/box.h"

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
  Partition<dim>::Partition(const Settings::Mesh &mesh,
                            const Communicator   &communicator)
    : communicator(communicator)
    , boundary(mesh.boundary)
  {
    const std::vector<Axis> box = box_axes(mesh, dim);
    std::copy(box.begin(), box.end(), axes.begin());


    Axis &cut = axes[dim - 1];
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
    cut.first = first_layer(communicator.rank());
    cut.count = first_layer(communicator.rank() + 1) - cut.first;
  }

  template <int dim>
  std::size_t
  Partition<dim>::first_layer(const int rank) const
  {
    return axes[dim - 1].cells * rank / communicator.size();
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
      axes[dim - 1].cells / size};
  }

  template <int dim>
  double
  Partition<dim>::integral(const double *const values) const
  {
    Sum sum;
    for (std::size_t i = 0; i < n_local_cells(); ++i)
      sum += values[i];
    return MPI::sum(sum.value(), communicator.get()) * cell_volume();
  }

  template <int dim>
  double
  Partition<dim>::integral(const double *const first,
                           const double *const second) const
  {
    Sum sum;
    for (std::size_t i = 0; i < n_local_cells(); ++i)
      sum += first[i] * second[i];
    return MPI::sum(sum.value(), communicator.get()) * cell_volume();
  }

  template class Partition<1>;
  template class Partition<2>;
  template class Partition<3>;
} // namespace coalesce

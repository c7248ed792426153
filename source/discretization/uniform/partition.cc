#include "discretization/uniform/partition.h"

#include <coalesce/base/exceptions.h>

#include "base/limits.h"
#include "base/reductions.h"
#include "base/sum.h"
#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    template <typename Number>
    Number
    value_for(const int                  axis,
              const int                  dim,
              const std::vector<Number> &values,
              const std::string         &name)
    {
      if (values.size() != 1 && values.size() != static_cast<std::size_t>(dim))
        throw InputError("Mesh/" + name,
                         std::to_string(values.size()) +
                           " values for Dimension = " + std::to_string(dim) +
                           "; give one, or one for each axis" +
                           (values.empty() ?
                              "" :
                              ". If that is a decimal comma, type a point"));
      return values[values.size() == 1 ? 0 : axis];
    }
  } // namespace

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
    for (int d = 0; d < dim; ++d)
      {
        const Axis axis =
          Axis::whole(value_for(d, dim, mesh.lower_corner, "Lower corner"),
                      value_for(d, dim, mesh.upper_corner, "Upper corner"),
                      value_for(d, dim, mesh.cells, "Cells"));
        if (!(axis.lower < axis.upper))
          throw InputError("Mesh/Upper corner",
                           rounded(axis.upper) +
                             " is not above the lower corner " +
                             rounded(axis.lower) + "; raise it" +
                             (mesh.upper_corner.size() > 1 ?
                                ". If that is a decimal comma, type a point" :
                                ""));
        if (!(axis.length() < 1e100 && axis.spacing() > 1e-100 &&
              axis.spacing() >
                1e-12 * std::max(std::abs(axis.lower), std::abs(axis.upper))))
          throw InputError("Mesh/Upper corner",
                           "double precision cannot hold cells of width " +
                             rounded(axis.spacing()) +
                             " there; shift or rescale the domain");
        axes[d] = axis;
      }
    if (static_cast<double>(layer_size()) * axes[dim - 1].cells > limits::cells)
      throw InputError("Mesh/Cells",
                       "more than " + to_text(limits::cells) +
                         " cells in all; use fewer");


    Axis &cut = axes[dim - 1];
    if (cut.cells < 2 * static_cast<std::size_t>(communicator.size()))
      throw InputError(
        "Mesh/Cells",
        std::to_string(cut.cells) + (dim == 1 ? " cells" : " rows of cells") +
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
    if (axis < dim - 1)
      return {communicator,
              {is_periodic() ? rank : Neighbors::wall,
               is_periodic() ? rank : Neighbors::wall},
              axes[0].cells};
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
} // namespace coalesce

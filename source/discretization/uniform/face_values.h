#pragma once

#include "base/aligned_array.h"
#include "base/reductions.h"
#include "discretization/face_vector.h"
#include "geometry/partition.h"
#include "kernels/blocks.h"
#include "kernels/means.h"

#include <algorithm>

namespace coalesce
{
  /// The normal component of a vector field on the faces of this rank's cells.
  /// Along each axis the cells form lines: the runs of the numbering in which
  /// the indices along later axes are fixed. Within a line, the two faces of a
  /// cell are one stride apart.
  template <int dim>
  class FaceValues final : public FaceVector
  {
  public:
    explicit FaceValues(const Partition<dim> &partition)
      : partition(partition)
    {
      for (int d = 0; d < dim; ++d)
        values[d].resize(n_lines(d) * (line_length(d) + stride(d)));
      ghosts.fill(std::vector<double>(partition.layer_size()));
    }

    /// A face vector of a uniform box, as what it is.
    static FaceValues &
    of(FaceVector &vector)
    {
      return static_cast<FaceValues &>(vector);
    }
    static const FaceValues &
    of(const FaceVector &vector)
    {
      return static_cast<const FaceValues &>(vector);
    }

    std::size_t
    n_lines(const int axis) const
    {
      return partition.n_local_cells() / line_length(axis);
    }
    std::size_t
    line_length(const int axis) const
    {
      return stride(axis) * partition.axes[axis].count;
    }
    std::size_t
    stride(const int axis) const
    {
      return partition.stride(axis);
    }

    /// The lower face of the first cell of a line.
    double *
    line(const int axis, const std::size_t index = 0)
    {
      return &values[axis][index * (line_length(axis) + stride(axis))];
    }
    const double *
    line(const int axis, const std::size_t index = 0) const
    {
      return &values[axis][index * (line_length(axis) + stride(axis))];
    }

    /// The lower (0) or the upper (1) face of a cell.
    double &
    of_cell(const int axis, const std::size_t cell, const int side)
    {
      return line(axis,
                  cell /
                    line_length(
                      axis))[cell % line_length(axis) + side * stride(axis)];
    }

    std::size_t
    n_faces(const int axis) const
    {
      return values[axis].size();
    }

    std::unique_ptr<FaceVector>
    clone() const override
    {
      return std::make_unique<FaceValues>(*this);
    }

    void
    scale_and_add(const double      own_factor,
                  const double      factor,
                  const FaceVector &other,
                  const Support    &support) override
    {
      for (int d = 0; d < dim; ++d)
        for_each_run(d,
                     support,
                     [&](const std::size_t first, const std::size_t count) {
                       kernels::combine(own_factor,
                                        line(d) + first,
                                        factor,
                                        of(other).line(d) + first,
                                        count,
                                        line(d) + first);
                     });
    }
    void
    interpolate(const std::function<double(const Position &, unsigned int)>
                  &component) override
    {
      for (int d = 0; d < dim; ++d)
        for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
          for (int side = 0; side < 2; ++side)
            {
              // The two ends of a periodic axis are one face.
              const Axis       &axis  = partition.axes[d];
              const std::size_t index = partition.index(cell, d) + side;
              Position          face  = partition.cell_center(cell);
              coordinate(face, d) =
                axis.face(partition.is_periodic() ? index % axis.cells : index);
              of_cell(d, cell, side) = component(face, d);
            }
    }
    void
    set_gradient(const double *const cell_values) override
    {
      for (int d = 0; d < dim; ++d)
        {
          const Neighbors   neighbors   = partition.neighbors(d);
          const std::size_t n           = line_length(d);
          const std::size_t s           = stride(d);
          const double      per_length  = 1 / partition.axes[d].spacing();
          const auto        differences = [=](const double     *below,
                                       const double     *above,
                                       const std::size_t count,
                                       double           *faces) {
            kernels::differences(
              above, below, per_length, nullptr, count, faces);
          };
          for (std::size_t k = 0; k < n_lines(d); ++k)
            {
              const double *const first = cell_values + k * n;
              const double *const last  = first + n - s;
              neighbors.exchange({first, last},
                                 {ghosts[0].data(), ghosts[1].data()},
                                 s);
              differences(neighbors.is_wall(0) ? first : ghosts[0].data(),
                          first,
                          s,
                          line(d, k));
              differences(first, first + s, n - s, line(d, k) + s);
              differences(last,
                          neighbors.is_wall(1) ? last : ghosts[1].data(),
                          s,
                          line(d, k) + n);
            }
        }
    }
    void
    set_gradient(const std::function<double(const Position &)> &function,
                 const double *const cell_values) override
    {
      for (int d = 0; d < dim; ++d)
        for (std::size_t cell = 0; cell < partition.n_local_cells(); ++cell)
          {
            const Axis  &axis        = partition.axes[d];
            const double index       = partition.index(cell, d);
            const auto   at_neighbor = [&](const int step) {
              Position position       = partition.cell_center(cell);
              coordinate(position, d) = axis.center(index + step);
              return function(position);
            };
            const auto continued = [&](const int step) {
              const double value = at_neighbor(step);
              const bool   is_outside =
                index + step < 0 || index + step >= axis.cells;
              return is_outside && !std::isfinite(value) ?
                       2 * cell_values[cell] - at_neighbor(-step) :
                       value;
            };
            of_cell(d, cell, 0) =
              (cell_values[cell] - continued(-1)) / axis.spacing();
            of_cell(d, cell, 1) =
              (continued(1) - cell_values[cell]) / axis.spacing();
          }
    }
    void
    cell_means(const unsigned int axis, double *const means) const override
    {
      const std::size_t n = line_length(axis);
      for (std::size_t k = 0; k < n_lines(axis); ++k)
        kernels::average(
          line(axis, k), line(axis, k) + stride(axis), n, means + k * n);
    }
    void
    volpert_means(const FunctionTable &law,
                  const unsigned int   axis,
                  double *const        means) const override
    {
      if (dim > 1 && !law.as_line())
        return radial_means(law, axis, means);

      const std::size_t n = line_length(axis);
      for (std::size_t k = 0; k < n_lines(axis); ++k)
        kernels::means(law.view(),
                       line(axis, k),
                       line(axis, k) + stride(axis),
                       n,
                       means + k * n);
    }
    std::array<const double *, 2>
    at_cell_ends() const override
    {
      return {line(0), line(0) + 1};
    }
    FieldRange
    range(const Support &support) const override
    {
      // One reduction for both ends of all axes.
      double largest[2 * dim] = {};
      for (int d = 0; d < dim; ++d)
        {
          kernels::Extrema local;
          for_each_run(
            d, support, [&](const std::size_t first, const std::size_t count) {
              local = kernels::extrema(line(d) + first, count, local);
            });
          largest[2 * d]     = -local.lowest;
          largest[2 * d + 1] = local.highest;
        }
      if (partition.communicator.size() > 1)
        MPI::max(largest, partition.communicator.get(), largest);

      FieldRange result;
      for (int d = 0; d < dim; ++d)
        result[d] = {-largest[2 * d], largest[2 * d + 1]};
      return result;
    }
    bool
    is_finite() const override
    {
      return std::all_of(
        values.begin(), values.end(), [](const AlignedArray &faces) {
          return std::all_of(faces.begin(), faces.end(), [](const double u) {
            return std::isfinite(u);
          });
        });
    }

  private:
    /// The velocity is the gradient of A(|u|), where A' = a. So its mean while
    /// one component goes from p to q, and |u| from r to s, is
    /// (A(s) - A(r))/(q - p), or mean(a; r, s) (p + q)/(r + s).
    void
    radial_means(const FunctionTable &law,
                 const unsigned int   axis,
                 double *const        means) const
    {
      const std::size_t n_cells = partition.n_local_cells();
      AlignedArray      lower(n_cells);
      AlignedArray      upper(n_cells);
      for (unsigned int d = 0; d < dim; ++d)
        if (d != axis)
          {
            cell_means(d, means);
            for (std::size_t i = 0; i < n_cells; ++i)
              lower[i] += means[i] * means[i];
          }

      const std::size_t n = line_length(axis);
      for (std::size_t k = 0; k < n_lines(axis); ++k)
        {
          const double *const p = line(axis, k);
          const double *const q = p + stride(axis);
          double *const       r = &lower[k * n];
          double *const       s = &upper[k * n];
          for (std::size_t i = 0; i < n; ++i)
            {
              s[i] = r[i] + q[i] * q[i];
              r[i] += p[i] * p[i];
            }
          for (double *const lengths : {r, s})
            kernels::square_root(lengths, n, lengths);
          kernels::means(law.view(), r, s, n, means + k * n);
          for (std::size_t i = 0; i < n; ++i)
            means[k * n + i] *=
              (p[i] + q[i]) / std::max(r[i] + s[i], shortest_field);
        }
    }

    /// Call visit(first, count) for the runs of faces along @p axis that belong
    /// to the cells of @p support.
    template <typename Visit>
    void
    for_each_run(const int      axis,
                 const Support &support,
                 const Visit   &visit) const
    {
      if (dim > 1)
        visit(0, n_faces(axis));
      else
        for (const Interval &cells : support.intervals())
          visit(cells.begin, cells.size() + 1);
    }

    const Partition<dim>              &partition;
    std::array<AlignedArray, dim>      values;
    std::array<std::vector<double>, 2> ghosts;
  };
} // namespace coalesce

#pragma once

#include "base/aligned_array.h"
#include "discretization/face_vector.h"
#include "geometry/partition.h"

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
    explicit FaceValues(const Partition<dim> &partition);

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
    scale_and_add(double            own_factor,
                  double            factor,
                  const FaceVector &other,
                  const Support    &support) override;
    void
    interpolate(const std::function<double(const Position &, unsigned int)>
                  &component) override;
    void
    set_gradient(const double *cell_values) override;
    void
    set_gradient(const std::function<double(const Position &)> &function,
                 const double *cell_values) override;
    void
    cell_means(unsigned int axis, double *means) const override;
    void
    volpert_means(const FunctionTable &law,
                  unsigned int         axis,
                  double              *means) const override;
    std::array<const double *, 2>
    at_cell_ends() const override
    {
      return {line(0), line(0) + 1};
    }
    FieldRange
    range(const Support &support) const override;
    bool
    is_finite() const override;


  private:
    void
    radial_means(const FunctionTable &law,
                 unsigned int         axis,
                 double              *means) const;

    /// Call visit(first, count) for the runs of faces along @p axis that belong
    /// to the cells of @p support.
    template <typename Visit>
    void
    for_each_run(int axis, const Support &support, const Visit &visit) const;


    const Partition<dim>              &partition;
    std::array<AlignedArray, dim>      values;
    std::array<std::vector<double>, 2> ghosts;
  };
} // namespace coalesce

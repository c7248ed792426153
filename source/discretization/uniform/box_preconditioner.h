#pragma once

#include "discretization/long_step_schemes.h"
#include "discretization/uniform/face_values.h"

namespace coalesce
{
  /// Incomplete LU factors of each rank's cells, which are exact on a line.
  /// What they leave out goes nearly all to the diagonal, so that they lose
  /// little mass.
  template <int dim>
  class BoxPreconditioner final : public DriftPreconditioner
  {
  public:
    explicit BoxPreconditioner(const Partition<dim> &partition)
      : partition(partition)
      , inverse_pivots(partition.n_local_cells())
    {
      upward.fill(inverse_pivots);
      downward.fill(inverse_pivots);
      for (int d = 0; d < dim; ++d)
        strides[d] = partition.stride(d);
    }

    void
    prepare(const double        step,
            const FaceVector   &velocity,
            const double *const diffusivity,
            const double *const damping) override
    {
      // A pivot is kept as its excess over what goes to later cells, which has
      // no cancellation however long the step is.
      AlignedArray excess(inverse_pivots.size());
      for (std::size_t i = 0; i < excess.size(); ++i)
        excess[i] = 1 + damping[i];
      for (int d = 0; d < dim; ++d)
        set_shares(d, step, FaceValues<dim>::of(velocity), diffusivity, excess);

      for (std::size_t i = 0; i < excess.size(); ++i)
        {
          double onward = 0;
          for (int d = 0; d < dim; ++d)
            onward += upward[d][i];
          inverse_pivots[i] = 1 / (excess[i] + onward);
          for (int d = 0; d < dim; ++d)
            if (const std::size_t next = i + strides[d]; next < excess.size())
              excess[next] += downward[d][next] * inverse_pivots[i] *
                              (excess[i] + 0.03 * (onward - upward[d][i]));
        }
    }

    void
    apply(double *const values) const override
    {
      const std::size_t n = inverse_pivots.size();
      for (std::size_t i = 0; i < n; ++i)
        {
          double sum = values[i];
          for (int d = dim - 1; d >= 0; --d)
            if (i >= strides[d])
              sum += upward[d][i - strides[d]] * values[i - strides[d]];
          values[i] = sum * inverse_pivots[i];
        }
      for (std::size_t i = n; i-- > 0;)
        {
          double sum = values[i];
          for (int d = dim - 1; d >= 0; --d)
            if (const std::size_t next = i + strides[d]; next < n)
              sum += inverse_pivots[i] * downward[d][next] * values[next];
          values[i] = sum;
        }
    }

  private:
    /// What leaves through an open end is added to the @p excess.
    void
    set_shares(const int              axis,
               const double           step,
               const FaceValues<dim> &velocity,
               const double *const    diffusivity,
               AlignedArray          &excess)
    {
      const double      dx        = partition.axes[axis].spacing();
      const std::size_t stride    = strides[axis];
      const std::size_t length    = velocity.line_length(axis);
      const Neighbors   neighbors = partition.neighbors(axis);
      for (std::size_t line = 0; line < velocity.n_lines(axis); ++line)
        {
          const double *const faces = velocity.line(axis, line);
          const std::size_t   first = line * length;
          for (std::size_t i = 0; i < length; ++i)
            {
              const double spreading = diffusivity[first + i] / dx;
              downward[axis][first + i] =
                step / dx * (spreading + std::max(-faces[i], 0.));
              upward[axis][first + i] =
                step / dx * (spreading + std::max(faces[i + stride], 0.));
            }
          for (int side = 0; side < 2; ++side)
            for (std::size_t i = 0; i < stride; ++i)
              {
                const std::size_t cell = first + side * (length - stride) + i;
                const double      share =
                  std::exchange((side == 0 ? downward : upward)[axis][cell],
                                0.);
                excess[cell] += neighbors.is_wall(side) ? 0 : share;
              }
        }
    }

    const Partition<dim>        &partition;
    std::array<std::size_t, dim> strides = {};

    /// The multiples of its content that a cell sends along each axis.
    std::array<AlignedArray, dim> upward;
    std::array<AlignedArray, dim> downward;

    AlignedArray inverse_pivots;
  };
} // namespace coalesce

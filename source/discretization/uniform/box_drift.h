#pragma once

#include "discretization/drift_scheme.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/ghosted_line.h"
#include "kernels/blocks.h"
#include "kernels/means.h"
#include "kernels/transport.h"

namespace coalesce
{
  /// Arithmetic on FaceValues, line by line.
  template <int dim>
  class BoxDrift final : public DriftScheme
  {
  public:
    explicit BoxDrift(const Partition<dim> &partition)
      : partition(partition)
      , whole_line(1)
    {
      for (int d = 0; d < dim; ++d)
        lines.emplace_back(partition.neighbors(d),
                           GhostedLine::Layers::cells,
                           partition.stride(d),
                           2,
                           (2 * rim_faces + 3) * partition.stride(d));
    }

    void
    apply_law(const FunctionTable &law,
              const FaceVector    &field,
              FaceVector          &result) override
    {
      if (dim > 1 && law.as_line())
        return result.scale_and_add(0, law.as_line()->slope, field, Support(0));
      if (dim > 1)
        return apply_radial_law(law,
                                FaceValues<dim>::of(field),
                                FaceValues<dim>::of(result));

      means.resize(partition.n_local_cells() + 1);
      ends.fill(means);
      field.cell_means(0, means.data());
      const double *const u = FaceValues<dim>::of(field).line(0);
      for_each_run(means.data(),
                   [&](int /*axis*/,
                       const std::size_t   first,
                       const std::size_t   count,
                       const double *const cells) {
                     for (std::size_t i = 0; i < count; ++i)
                       {
                         const double spread =
                           half_spread(cells[i], u[first + i], cells[i + 1]);
                         ends[0][first + i] = u[first + i] - spread;
                         ends[1][first + i] = u[first + i] + spread;
                       }
                   });
      kernels::means(law.view(),
                     ends[0].data(),
                     ends[1].data(),
                     means.size(),
                     FaceValues<dim>::of(result).line(0));
    }

    void
    gradient(const double *const values, FaceVector &result) override
    {
      result.set_gradient(values);
    }

    void
    multiply(const double *const factors, FaceVector &velocity) override
    {
      for_each_run(factors,
                   [&](const int           d,
                       const std::size_t   first,
                       const std::size_t   count,
                       const double *const cells) {
                     double *const faces =
                       FaceValues<dim>::of(velocity).line(d) + first;
                     means.resize(std::max(means.size(), count));
                     kernels::average(
                       cells, cells + partition.stride(d), count, means.data());
                     kernels::multiply(faces, means.data(), count, faces);
                   });
    }

    void
    multiply(const double *const factors,
             const Side          side,
             const FaceVector   &direction,
             FaceVector         &velocity) override
    {
      for_each_run(factors,
                   [&](const int           d,
                       const std::size_t   first,
                       const std::size_t   count,
                       const double *const cells) {
                     kernels::multiply_from_one_side(
                       cells,
                       FaceValues<dim>::of(direction).line(d) + first,
                       side == Side::sender ? 1 : -1,
                       partition.stride(d),
                       count,
                       FaceValues<dim>::of(velocity).line(d) + first);
                   });
    }

    std::vector<DriftScheme::Probe>
    probes(const unsigned int axis) const override
    {
      const Axis        &along  = partition.axes[axis];
      const std::size_t  stride = partition.stride(axis);
      std::vector<Probe> result;
      for (std::size_t line = 0; line < partition.n_local_cells();
           line += stride * along.count)
        for (std::size_t face = 0; face <= along.count; ++face)
          for (std::size_t i = 0; i < stride; ++i)
            {
              result.push_back(
                {partition.cell_center(line + i), along.spacing() / 2});
              coordinate(result.back().place, axis) =
                along.face(along.first + face);
            }
      return result;
    }

    void
    add_component(const unsigned int  axis,
                  const double *const values,
                  FaceVector         &vector) const override
    {
      FaceValues<dim> &faces = FaceValues<dim>::of(vector);
      kernels::add(values, faces.n_faces(axis), faces.line(axis));
    }

  private:
    /// The faces at each end of a line that are read from a copy, for a stride
    /// of one.
    static constexpr std::ptrdiff_t rim_faces = 8;

    void
    apply_radial_law(const FunctionTable   &law,
                     const FaceValues<dim> &field,
                     FaceValues<dim>       &result)
    {
      // The result first collects |u|^2. The components along a face are the
      // means of its two cells.
      for (int d = 0; d < dim; ++d)
        kernels::multiply(
          field.line(d), field.line(d), field.n_faces(d), result.line(d));
      means.resize(std::max(means.size(), partition.n_local_cells()));
      for (int along = 0; along < dim; ++along)
        {
          field.cell_means(along, means.data());
          for_each_run(means.data(),
                       [&](const int           d,
                           const std::size_t   first,
                           const std::size_t   count,
                           const double *const cells) {
                         double *const       squares = result.line(d) + first;
                         const double *const above =
                           cells + partition.stride(d);
                         for (std::size_t i = 0; i < count && d != along; ++i)
                           squares[i] +=
                             (cells[i] + above[i]) * (cells[i] + above[i]) / 4;
                       });
        }

      for (int d = 0; d < dim; ++d)
        {
          const std::size_t n       = field.n_faces(d);
          AlignedArray     &lengths = ends[0];
          lengths.resize(n);
          double *const velocity = result.line(d);
          kernels::square_root(velocity, n, lengths.data());
          kernels::values(law.view(), lengths.data(), 1, n, velocity);
          for (std::size_t i = 0; i < n; ++i)
            velocity[i] *=
              field.line(d)[i] / std::max(lengths[i], shortest_field);
        }
    }

    /// Call visit(axis, first, count, cells) for runs of all faces. `cells` are
    /// the @p values from the cell below the first face on, and can be read two
    /// cells beyond each face.
    template <typename Visit>
    void
    for_each_run(const double *const values, const Visit &visit)
    {
      for (int d = 0; d < dim; ++d)
        {
          const std::ptrdiff_t stride  = partition.stride(d);
          const std::ptrdiff_t n_cells = stride * partition.axes[d].count;
          const std::ptrdiff_t n_faces = n_cells + stride;
          const std::ptrdiff_t rim =
            std::min(stride == 1 ? rim_faces : 2 * stride, n_faces);
          const std::array<std::ptrdiff_t, 4> cuts = {
            {0, rim, std::max(n_faces - rim, rim), n_faces}};

          whole_line[0] = {0, static_cast<std::size_t>(n_cells)};
          for (std::size_t k = 0; k < partition.n_local_cells() / n_cells; ++k)
            {
              lines[d].attach(values + k * n_cells, whole_line);
              lines[d].select(0);
              for (std::size_t run = 0; run < 3; ++run)
                if (cuts[run] < cuts[run + 1])
                  visit(d,
                        k * n_faces + cuts[run],
                        cuts[run + 1] - cuts[run],
                        lines[d].read(cuts[run] - 2 * stride,
                                      cuts[run + 1] + stride) +
                          stride);
            }
        }
    }

    const Partition<dim>       &partition;
    std::vector<GhostedLine>    lines;
    std::vector<Interval>       whole_line;
    AlignedArray                means;
    std::array<AlignedArray, 2> ends;
  };
} // namespace coalesce

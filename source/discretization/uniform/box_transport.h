#pragma once

#include "base/text.h"
#include "discretization/schemes.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/line_transport.h"

#include <cmath>
#include <limits>

namespace coalesce
{
  /// Transport on a box, as a sum over the axes of transport along lines of
  /// cells.
  template <int dim>
  class BoxTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    BoxTransport(const Partition<dim>       &partition,
                 const FunctionTable        &law,
                 const Sections::Macroscopic given)
      : partition(partition)
      , law(law)
      , settings(given)
      , whole_line(1)
    {
      if (dim > 1)
        require_scheme_beyond_line(law, settings);
      if (settings.viscosity_speed == 0)
        settings.viscosity_speed = law.largest();
      if (settings.viscosity_speed < law.largest() * (1 - 1e-9))
        throw InputError("Macroscopic/Viscosity speed",
                         "below the largest velocity, which would make the "
                         "density negative; use at least " +
                           rounded(law.largest() * (1 + 5e-4), 4) +
                           ", or 0 for automatic");

      for (int d = 0; d < dim; ++d)
        {
          const std::size_t stride = partition.stride(d);
          lines.emplace_back(partition.neighbors(d),
                             stride * partition.axes[d].count,
                             stride,
                             law,
                             settings);
        }
    }

    double
    step_limit(const FieldRange &range) const override
    {
      // The largest fraction of a cell that can leave it per unit of time.
      double outflow = 0;
      for (int d = 0; d < dim; ++d)
        outflow += (settings.scheme == Scheme::upwind ? 1 : 2) * rate(range, d);
      return outflow == 0 ? std::numeric_limits<double>::infinity() :
                            1 / outflow;
    }

    bool
    works_in_place() const override
    {
      return dim == 1 && settings.scheme != Scheme::second_order;
    }

    void
    advance(const FaceVector   &faces,
            const Support      &support,
            const Step         &step,
            const double *const source,
            double *const       result) override
    {
      // result = (base + source)/2 + share dt L(source).
      const double *const    base  = step.is_second_stage ? result : source;
      const double           share = step.is_second_stage ? 0.5 : 1;
      const FaceValues<dim> &field = FaceValues<dim>::of(faces);

      double total_rate = 0;
      for (int d = 0; d < dim && dim > 1; ++d)
        total_rate += rate(step.range, d);

      for (int d = 0; d < dim; ++d)
        {
          // The axes share what may leave a cell as they share the step's
          // limit.
          double largest_courant =
            share * below_limit * (settings.scheme == Scheme::upwind ? 1 : 0.5);
          if (total_rate > 0)
            largest_courant *= rate(step.range, d) / total_rate;

          whole_line[0] = {0, field.line_length(d)};
          for (std::size_t k = 0; k < field.n_lines(d); ++k)
            {
              // Each further axis adds to what the last has left.
              const std::size_t offset = k * field.line_length(d);
              lines[d].apply({source + offset,
                              field.line(d, k),
                              (d == 0 ? base : result) + offset,
                              (d == 0 ? source : result) + offset,
                              result + offset,
                              share * step.length / partition.axes[d].spacing(),
                              largest_courant,
                              step.has_one_stage,
                              step.is_bounded,
                              step.cell_velocities == nullptr ?
                                nullptr :
                                step.cell_velocities +
                                  d * partition.n_local_cells() + offset},
                             dim == 1 ? support.intervals() : whole_line);
            }
        }
    }

  private:
    /// The largest speed along @p axis, in cells per unit of time.
    double
    rate(const FieldRange &range, const int axis) const
    {
      const double speed =
        settings.scheme == Scheme::lax_friedrichs ?
          settings.viscosity_speed :
          law.largest(range[axis].lowest, range[axis].highest);
      return speed / partition.axes[axis].spacing();
    }

    const Partition<dim>      &partition;
    const FunctionTable       &law;
    Sections::Macroscopic      settings;
    std::vector<LineTransport> lines;
    std::vector<Interval>      whole_line;
  };
} // namespace coalesce

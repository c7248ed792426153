#pragma once

#include "field/field.h"
#include "solver/line_transport.h"

namespace coalesce
{
  /// In the plane the law acts on each component of the field, which is
  /// independent of the axes only if it is linear. Throws an InputError unless
  /// it is.
  void
  require_linear(const FunctionTable &law);

  /// Forward Euler steps of d_t rho + div(a(u) rho) = 0 for a given field.
  template <int dim>
  class Transport
  {
  public:
    /// A step, and the range of fields for which it is within the step_limit().
    struct Step
    {
      double          length;
      FieldRange<dim> range;
      bool            has_one_stage;
    };

    /// The @p law must outlive this object.
    Transport(const Partition<dim> &partition,
              const FunctionTable  &law,
              Settings::Macroscopic given);

    /// The longest step that keeps the density non-negative in such a field.
    double
    step_limit(const FieldRange<dim> &range) const;

    /// result = density + dt L(density). For a scheme of first order on a line,
    /// @p result may be @p density.
    void
    euler(const FaceValues<dim> &field,
          const Support         &support,
          const Step            &step,
          const double          *density,
          double                *result);

    /// density = (density + stage + dt L(stage))/2, which completes Heun's
    /// method.
    void
    average(const FaceValues<dim> &field,
            const Support         &support,
            const Step            &step,
            const double          *stage,
            double                *density);

  private:
    /// The largest speed along @p axis, in cells per unit of time.
    double
    rate(const FieldRange<dim> &range, int axis) const;

    /// result = (base + source)/2 + share dt L(source).
    void
    update(const FaceValues<dim> &field,
           const Support         &support,
           const Step            &step,
           double                 share,
           const double          *source,
           const double          *base,
           double                *result);

    const Partition<dim>      &partition;
    const FunctionTable       &law;
    Settings::Macroscopic      settings;
    std::vector<LineTransport> lines;
    std::vector<Interval>      whole_line;
  };
} // namespace coalesce

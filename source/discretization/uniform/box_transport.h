#pragma once

#include "discretization/schemes.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/line_transport.h"

namespace coalesce
{
  /// Transport on a box, as a sum over the axes of transport along lines of
  /// cells.
  template <int dim>
  class BoxTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    BoxTransport(const Partition<dim> &partition,
                 const FunctionTable  &law,
                 Sections::Macroscopic given);

    double
    step_limit(const FieldRange &range) const override;

    bool
    works_in_place() const override
    {
      return dim == 1 && settings.scheme != Scheme::second_order;
    }

    void
    euler(const FaceVector &field,
          const Support    &support,
          const Step       &step,
          const double     *density,
          double           *result) override;

    void
    average(const FaceVector &field,
            const Support    &support,
            const Step       &step,
            const double     *stage,
            double           *density) override;

  private:
    /// The largest speed along @p axis, in cells per unit of time.
    double
    rate(const FieldRange &range, int axis) const;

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
    Sections::Macroscopic      settings;
    std::vector<LineTransport> lines;
    std::vector<Interval>      whole_line;
  };
} // namespace coalesce

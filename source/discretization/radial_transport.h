#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// Transport by a(|u|) u/|u| beyond the line. The velocity is formed on the
  /// faces and in the cells, and the mesh's scheme for a linear law carries it.
  class RadialTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    RadialTransport(const Discretization        &mesh,
                    const FunctionTable         &law,
                    const Sections::Macroscopic &settings);

    double
    step_limit(const FieldRange &range) const override
    {
      return carrier->step_limit(velocities_in(range));
    }

    double
    step_limit_in(const FaceVector &field,
                  const FieldRange &range,
                  double            least_field) const override;

    bool
    works_in_place() const override
    {
      return carrier->works_in_place();
    }

    void
    advance(const FaceVector   &field,
            const Support      &support,
            const Step         &step,
            const double *const source,
            double *const       result) override
    {
      carrier->advance(
        *velocity, support, prepare(field, step), source, result);
    }

  private:
    /// A range that holds the velocity of any field in this @p range.
    FieldRange
    velocities_in(const FieldRange &range) const;

    /// Set the velocities, and return the @p step as the carrier is to take it.
    Step
    prepare(const FaceVector &field, Step step);

    const Discretization            &mesh;
    const FunctionTable             &law;
    const FunctionTable              identity;
    std::unique_ptr<TransportScheme> carrier;
    std::unique_ptr<DriftScheme>     drift;
    std::unique_ptr<FaceVector>      velocity;
    std::vector<double>              cell_velocities;
  };
} // namespace coalesce

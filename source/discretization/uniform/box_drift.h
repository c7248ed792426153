#pragma once

#include "discretization/population_schemes.h"
#include "discretization/uniform/face_values.h"
#include "discretization/uniform/ghosted_line.h"

namespace coalesce
{
  /// Arithmetic on FaceValues, line by line.
  template <int dim>
  class BoxDrift final : public DriftScheme
  {
  public:
    explicit BoxDrift(const Partition<dim> &partition);

    void
    apply_law(const FunctionTable &law,
              const FaceVector    &field,
              FaceVector          &result) override;

    void
    gradient(const double *const values, FaceVector &result) override
    {
      result.set_gradient(values);
    }

    void
    multiply(const double *factors, FaceVector &velocity) override;

    void
    multiply(const double     *factors,
             Side              side,
             const FaceVector &direction,
             FaceVector       &velocity) override;

    std::vector<Probe>
    probes(unsigned int axis) const override;

    void
    add_component(unsigned int  axis,
                  const double *values,
                  FaceVector   &vector) const override;

  private:
    void
    apply_radial_law(const FunctionTable   &law,
                     const FaceValues<dim> &field,
                     FaceValues<dim>       &result);

    /// Call visit(axis, first, count, cells) for runs of all faces. `cells` are
    /// the @p values from the cell below the first face on, and can be read two
    /// cells beyond each face.
    template <typename Visit>
    void
    for_each_run(const double *values, const Visit &visit);

    const Partition<dim>       &partition;
    std::vector<GhostedLine>    lines;
    std::vector<Interval>       whole_line;
    AlignedArray                means;
    std::array<AlignedArray, 2> ends;
  };
} // namespace coalesce

#pragma once

#include "discretization/general/stencil_laplacian.h"

namespace coalesce
{
  /// Arithmetic on StencilFields, on their faces and in their cells.
  template <int dim>
  class StencilDrift final : public DriftScheme
  {
  public:
    explicit StencilDrift(const Stencil<dim> &stencil)
      : stencil(stencil)
      , linear(stencil)
      , leeways(stencil.partitioner)
    {}

    void
    apply_law(const FunctionTable &law,
              const FaceVector    &field,
              FaceVector          &result) override;

    void
    gradient(const double *values, FaceVector &result) override;

    void
    multiply(const double *factors, FaceVector &velocity) override;

    void
    multiply(const double     *factors,
             Side              side,
             const FaceVector &direction,
             FaceVector       &velocity) override;

    /// The faces, and then the cells.
    std::vector<Probe>
    probes(unsigned int axis) const override;

    void
    add_component(unsigned int  axis,
                  const double *values,
                  FaceVector   &vector) const override;

  private:
    void
    apply_radial_law(const FunctionTable     &law,
                     const StencilField<dim> &field,
                     StencilField<dim>       &velocity);

    /// Prepare value_on_face() for the @p factors, and multiply the @p velocity
    /// in the cells.
    void
    fit_and_multiply_cells(const double *factors, StencilField<dim> &velocity);

    double
    value_on_face(std::size_t cell, std::size_t face) const;

    const Stencil<dim>                  &stencil;
    std::optional<StencilLaplacian<dim>> laplacian;
    Reconstruction<dim>                  linear;

    /// How far a cell's function may stray from its value.
    DistributedVector leeways;
  };
} // namespace coalesce

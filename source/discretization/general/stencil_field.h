#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// a(|u|)/|u|, for a field of this @p length.
  inline double
  radial_factor(const FunctionTable &law, const double length)
  {
    return law.as_line() ?
             law.as_line()->slope :
             law.mean(length, length) / std::max(length, shortest_field);
  }

  /// A field on a Stencil: its normal component on each face, which carries
  /// bounded densities, and the whole vector in each cell, which carries Dirac
  /// masses.
  template <int dim>
  class StencilField final : public FaceVector
  {
  public:
    using Vector = dealii::Tensor<1, dim>;

    explicit StencilField(const Stencil<dim> &stencil)
      : on_faces(stencil.faces.size())
      , in_cells(stencil.n_owned)
      , stencil(stencil)
    {}

    static const StencilField &
    of(const FaceVector &field)
    {
      return static_cast<const StencilField &>(field);
    }

    static StencilField &
    of(FaceVector &field)
    {
      return static_cast<StencilField &>(field);
    }

    std::unique_ptr<FaceVector>
    clone() const override
    {
      return std::make_unique<StencilField>(*this);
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
    at_cell_ends() const override;

    FieldRange
    range(const Support &support) const override;

    bool
    is_finite() const override;

    /// On a line: the field on the face.
    double
    along_line(const std::size_t face) const
    {
      return on_faces[face] * stencil.faces[face].normal[0];
    }

    /// On a line: set each cell to the mean of its two faces.
    void
    average_faces();

    std::vector<double> on_faces;
    std::vector<Vector> in_cells;

  private:
    const Stencil<dim> &stencil;
  };
} // namespace coalesce

#pragma once

#include "base/points.h"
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
              FaceVector          &result) override
    {
      StencilField<dim> &velocity = StencilField<dim>::of(result);
      if (dim > 1 && law.as_line())
        return velocity.scale_and_add(
          0, law.as_line()->slope, field, Support(0));
      if (dim > 1)
        return apply_radial_law(law, StencilField<dim>::of(field), velocity);

      DistributedVector &means = leeways;
      field.cell_means(0, means.begin());
      means.update_ghost_values();
      for (std::size_t f = 0; f < stencil.faces.size(); ++f)
        {
          const double u = StencilField<dim>::of(field).along_line(f);
          const double spread =
            half_spread(means.begin()[stencil.faces[f].inner],
                        u,
                        means.begin()[stencil.faces[f].outer]);
          velocity.on_faces[f] =
            law.mean(u - spread, u + spread) * stencil.faces[f].normal[0];
        }
      velocity.average_faces();
    }

    void
    gradient(const double *const values, FaceVector &result) override
    {
      if (!laplacian)
        laplacian.emplace(stencil);
      laplacian->gradient(values, StencilField<dim>::of(result));
    }

    void
    multiply(const double *const factors, FaceVector &velocity) override
    {
      StencilField<dim> &field = StencilField<dim>::of(velocity);
      fit_and_multiply_cells(factors, field);
      for (std::size_t f = 0; f < stencil.faces.size(); ++f)
        field.on_faces[f] *= (value_on_face(stencil.faces[f].inner, f) +
                              value_on_face(stencil.faces[f].outer, f)) /
                             2;
    }

    void
    multiply(const double *const factors,
             const Side          side,
             const FaceVector   &direction,
             FaceVector         &velocity) override
    {
      StencilField<dim> &field = StencilField<dim>::of(velocity);
      fit_and_multiply_cells(factors, field);
      for (std::size_t f = 0; f < stencil.faces.size(); ++f)
        {
          const bool is_inner = (StencilField<dim>::of(direction).on_faces[f] >
                                 0) == (side == Side::sender);
          field.on_faces[f] *= value_on_face(is_inner ? stencil.faces[f].inner :
                                                        stencil.faces[f].outer,
                                             f);
        }
    }

    /// The faces, and then the cells.
    std::vector<DriftScheme::Probe>
    probes(unsigned int /*axis*/) const override
    {
      std::vector<Probe> result;
      for (const auto &face : stencil.faces)
        result.push_back(
          {to_position(face.center),
           std::min(stencil.size(face.inner), stencil.size(face.outer)) / 4});
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        result.push_back(
          {to_position(stencil.centers[cell]), stencil.size(cell) / 4});
      return result;
    }

    void
    add_component(const unsigned int axis,
                  const double      *values,
                  FaceVector        &vector) const override
    {
      StencilField<dim> &field = StencilField<dim>::of(vector);
      for (std::size_t f = 0; f < stencil.faces.size(); ++f)
        field.on_faces[f] += *values++ * stencil.faces[f].normal[axis];
      for (auto &in_cell : field.in_cells)
        in_cell[axis] += *values++;
    }

  private:
    void
    apply_radial_law(const FunctionTable     &law,
                     const StencilField<dim> &field,
                     StencilField<dim>       &velocity)
    {
      // The components along a face are the means of its two cells.
      std::vector<dealii::Tensor<1, dim>> means(stencil.faces.size());
      DistributedVector                  &component = leeways;
      for (int d = 0; d < dim; ++d)
        {
          field.cell_means(d, component.begin());
          component.update_ghost_values();
          for (std::size_t f = 0; f < means.size(); ++f)
            means[f][d] = (component.begin()[stencil.faces[f].inner] +
                           component.begin()[stencil.faces[f].outer]) /
                          2;
        }

      for (std::size_t f = 0; f < means.size(); ++f)
        {
          const dealii::Tensor<1, dim> &normal = stencil.faces[f].normal;
          const double                  length =
            (means[f] + (field.on_faces[f] - means[f] * normal) * normal)
              .norm();
          velocity.on_faces[f] = radial_factor(law, length) * field.on_faces[f];
        }
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        velocity.in_cells[cell] =
          radial_factor(law, field.in_cells[cell].norm()) *
          field.in_cells[cell];
    }

    /// Prepare value_on_face() for the @p factors, and multiply the @p velocity
    /// in the cells.
    void
    fit_and_multiply_cells(const double *const factors,
                           StencilField<dim>  &velocity)
    {
      linear.fit(factors);
      linear.fetch_ghost_gradients();
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          leeways.local_element(cell) = linear.leeway(cell);
          velocity.in_cells[cell] *= factors[cell];
        }
      leeways.update_ghost_values();
    }

    double
    value_on_face(const std::size_t cell, const std::size_t face) const
    {
      const double leeway = leeways.begin()[cell];
      return linear.value(cell) +
             std::clamp(linear.gradient(cell) *
                          (stencil.faces[face].center - stencil.centers[cell]),
                        -leeway,
                        leeway);
    }

    const Stencil<dim>                  &stencil;
    std::optional<StencilLaplacian<dim>> laplacian;
    Reconstruction<dim>                  linear;

    /// How far a cell's function may stray from its value.
    DistributedVector leeways;
  };
} // namespace coalesce

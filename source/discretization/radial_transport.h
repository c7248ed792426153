#pragma once

#include "discretization/discretization.h"

namespace coalesce
{
  /// Transport by a(|u|) u/|u| in 2D and 3D. The velocity is formed on the
  /// faces and in the cells, and the mesh's scheme for a linear law carries it.
  class RadialTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    RadialTransport(const Discretization        &mesh,
                    const FunctionTable         &law,
                    const Sections::Macroscopic &settings)
      : mesh(mesh)
      , law(law)
      , identity(tabulate(*VelocityLaws::linear(), 2 * law.largest()))
      , carrier(mesh.make_transport(identity, settings))
      , drift(mesh.make_drift())
      , velocity(mesh.make_face_vector())
      , cell_velocities(
          mesh.is_uniform() ? mesh.dimension * mesh.n_local_cells : 0)
    {
      require_scheme_beyond_line(law, settings);
    }

    double
    step_limit(const FieldRange &range) const override
    {
      return carrier->step_limit(velocities_in(range));
    }

    double
    step_limit_in(const FaceVector &field,
                  const FieldRange &range,
                  const double      least_field) const override
    {
      if (mesh.is_uniform())
        return step_limit(range);
      drift->apply_law(law, field, *velocity);
      return carrier->step_limit_in(*velocity,
                                    velocities_in(range),
                                    law.largest(0, least_field));
    }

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
      drift->apply_law(law, field, *velocity);
      Step carried  = step;
      carried.range = velocities_in(step.range);

      // Other meshes keep a velocity in each cell anyway.
      for (unsigned int axis = 0; axis < mesh.dimension && mesh.is_uniform();
           ++axis)
        {
          field.volpert_means(law,
                              axis,
                              &cell_velocities[axis * mesh.n_local_cells]);
          carried.cell_velocities = cell_velocities.data();
        }
      carrier->advance(*velocity, support, carried, source, result);
    }

  private:
    /// A range that holds the velocity of any field in this @p range.
    FieldRange
    velocities_in(const FieldRange &range) const
    {
      // The faces of other meshes join one normal component to the rest of two
      // cells'.
      double square =
        mesh.is_uniform() ? 0 : std::pow(largest_magnitude(range), 2);
      for (unsigned int d = 0; d < mesh.dimension; ++d)
        square += std::pow(std::max(-range[d].lowest, range[d].highest), 2);
      return symmetric_range(law.largest(0, std::sqrt(square)));
    }

    const Discretization            &mesh;
    const FunctionTable             &law;
    const FunctionTable              identity;
    std::unique_ptr<TransportScheme> carrier;
    std::unique_ptr<DriftScheme>     drift;
    std::unique_ptr<FaceVector>      velocity;
    std::vector<double>              cell_velocities;
  };
} // namespace coalesce

#include "discretization/radial_transport.h"

namespace coalesce
{
  RadialTransport::RadialTransport(const Discretization        &mesh,
                                   const FunctionTable         &law,
                                   const Sections::Macroscopic &settings)
    : mesh(mesh)
    , law(law)
    , identity(tabulate(*VelocityLaws::linear(), 2 * law.largest()))
    , carrier(mesh.make_transport(identity, settings))
    , drift(mesh.make_drift())
    , velocity(mesh.make_face_vector())
    , cell_velocities(mesh.is_uniform() ? mesh.dimension * mesh.n_local_cells :
                                          0)
  {
    require_scheme_beyond_line(law, settings);
  }

  FieldRange
  RadialTransport::velocities_in(const FieldRange &range) const
  {
    // The faces of other meshes join one normal component to the rest of two
    // cells'.
    double square =
      mesh.is_uniform() ? 0 : std::pow(largest_magnitude(range), 2);
    for (unsigned int d = 0; d < mesh.dimension; ++d)
      square += std::pow(std::max(-range[d].lowest, range[d].highest), 2);
    return symmetric_range(law.largest(0, std::sqrt(square)));
  }

  double
  RadialTransport::step_limit_in(const FaceVector &field,
                                 const FieldRange &range,
                                 const double      least_field) const
  {
    if (mesh.is_uniform())
      return step_limit(range);
    drift->apply_law(law, field, *velocity);
    return carrier->step_limit_in(*velocity,
                                  velocities_in(range),
                                  law.largest(0, least_field));
  }

  TransportScheme::Step
  RadialTransport::prepare(const FaceVector &field, Step step)
  {
    drift->apply_law(law, field, *velocity);
    step.range = velocities_in(step.range);

    // Other meshes keep a velocity in each cell anyway.
    for (unsigned int axis = 0; axis < mesh.dimension && mesh.is_uniform();
         ++axis)
      {
        field.volpert_means(law,
                            axis,
                            &cell_velocities[axis * mesh.n_local_cells]);
        step.cell_velocities = cell_velocities.data();
      }
    return step;
  }
} // namespace coalesce

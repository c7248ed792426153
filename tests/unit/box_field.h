#pragma once

#include "discretization/discretization.h"
#include "discretization/uniform/face_values.h"

/// The field of a potential on a uniform box, with its faces in the open.
template <int dim>
class BoxField
{
public:
  BoxField(const coalesce::Partition<dim> &partition,
           const coalesce::Potential      &potential)
    : mesh(discretize(partition))
    , scheme(mesh->make_interaction(potential))
    , values(mesh->make_face_vector())
  {}

  void
  compute(const std::vector<double> &density)
  {
    scheme->compute(density.data(), mesh->all_cells, *values);
  }

  const coalesce::FaceValues<dim> &
  faces() const
  {
    return coalesce::FaceValues<dim>::of(*values);
  }

  double
  bound(const double mass) const
  {
    return mass * scheme->bound();
  }

  double
  energy(const double *const density) const
  {
    return scheme->energy(density, *values);
  }



  const std::vector<std::string> &
  warnings() const
  {
    return scheme->warnings;
  }

private:
  static std::shared_ptr<const coalesce::Discretization>
  discretize(const coalesce::Partition<dim> &partition)
  {
    coalesce::Settings settings;
    settings.dimension = dim;
    settings.mesh      = {{}, {}, {}, partition.boundary};
    for (const coalesce::Axis &axis : partition.axes)
      {
        settings.mesh.lower_corner.push_back(axis.lower);
        settings.mesh.upper_corner.push_back(axis.upper);
        settings.mesh.cells.push_back(axis.cells);
      }
    return make_discretization(settings.mesh,
                               settings.dimension,
                               partition.communicator);
  }

  std::shared_ptr<const coalesce::Discretization> mesh;
  std::unique_ptr<coalesce::InteractionScheme>    scheme;
  std::unique_ptr<coalesce::FaceVector>           values;
};

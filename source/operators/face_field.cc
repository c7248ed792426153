#include <coalesce/operators/face_field.h>

#include "base/points.h"
#include "operators/arguments.h"

namespace coalesce
{
  template <int dim>
  FaceField<dim>::FaceField(const FiniteVolumeMesh<dim> &mesh)
    : mesh(mesh)
    , shared_data(mesh.discretization().make_face_vector())
  {}

  template <int dim>
  FaceField<dim>::FaceField(const FaceField &other)
    : FaceField(other.mesh)
  {
    *this += other;
  }

  template <int dim>
  FaceField<dim> &
  FaceField<dim>::operator=(const FaceField &other)
  {
    return *this = FaceField(other);
  }

  template <int dim>
  void
  FaceField<dim>::set_gradient_of_cells(const double *const potential)
  {
    shared_data->set_gradient(potential);
  }

  template <int dim>
  void
  FaceField<dim>::interpolate(
    const std::function<double(const dealii::Point<dim> &, unsigned int)>
      &component)
  {
    shared_data->interpolate(
      [&](const Position &face, const unsigned int axis) {
        return component(to_point<dim>(face), axis);
      });
  }

  template <int dim>
  void
  FaceField<dim>::add(const double factor, const FaceField &other)
  {
    mesh.require_same(other.mesh);
    shared_data->scale_and_add(
      1, factor, *other.shared_data, mesh.discretization().all_cells);
  }

  template <int dim>
  FaceField<dim> &
  FaceField<dim>::operator*=(const double factor)
  {
    shared_data->scale_and_add(
      factor, 0, *shared_data, mesh.discretization().all_cells);
    return *this;
  }

  template <int dim>
  void
  FaceField<dim>::cell_means(const unsigned int axis, double *const means) const
  {
    require_axis(axis, dim);
    shared_data->cell_means(axis, means);
  }

  template class FaceField<1>;
  template class FaceField<2>;
  template class FaceField<3>;
} // namespace coalesce

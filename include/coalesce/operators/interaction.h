#pragma once

#include <coalesce/base/archive.h>
#include <coalesce/operators/face_field.h>

namespace coalesce
{
  /// Maps a density to its field u = grad(W * rho + U).
  template <int dim>
  class InteractionOperator
  {
  public:
    /// Set up the fastest method for @p potential, which is not needed after.
    InteractionOperator(const FiniteVolumeMesh<dim> &mesh,
                        const Potential             &potential,
                        const Expression            &external_potential = "0");

    InteractionOperator(InteractionOperator &&) noexcept; ///< Move.
    InteractionOperator &
    operator=(InteractionOperator &&) noexcept; ///< Move.
    ~InteractionOperator();

    /// Set @p field from the cell averages in @p density.
    template <typename VectorType>
    void
    apply(const VectorType &density, FaceField<dim> &field)
    {
      apply_to_cells(mesh.read(density).data(), field);
    }

    /// Set @p field likewise, and return -1/2 int rho (W * rho) - int U rho.
    template <typename VectorType>
    double
    energy(const VectorType &density, FaceField<dim> &field)
    {
      return energy_of_cells(mesh.read(density).data(), field);
    }

    /// |u| never exceeds this, for any density of total @p mass.
    double
    field_bound(double mass) const;

    /// What you should know about the kernel on this mesh, such as that it is
    /// not resolved.
    const std::vector<std::string> &
    warnings() const;

  private:
    void
    apply_to_cells(const double *density, FaceField<dim> &field);
    double
    energy_of_cells(const double *density, FaceField<dim> &field);

    struct Data;
    FiniteVolumeMesh<dim> mesh;
    std::unique_ptr<Data> data;
  };
} // namespace coalesce

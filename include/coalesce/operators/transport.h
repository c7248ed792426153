#pragma once

#include <coalesce/operators/face_field.h>

namespace coalesce
{
  /// Advection: steps of d_t rho = L(rho) = -div(a(u) rho) in a given field.
  /// They keep the mass and the sign of the density, and give Dirac masses
  /// their Vol'pert speed unless the settings choose the pointwise velocity.
  ///
  /// A step of second order in time is Heun's method: try_first_stage(), a
  /// new field from the stage, and try_second_stage(). The members named `try_`
  /// return false, and change nothing, if the step is past the step_limit().
  template <int dim>
  class TransportOperator
  {
  public:
    /// The @p law is tabulated for the fields that come, with a quarter to
    /// spare. In 2D and 3D it acts as a(|u|) u/|u|, so it must be odd, and is
    /// tabulated up to 2.5 times the largest component. The @p scheme is upwind
    /// or of second order.
    TransportOperator(const FiniteVolumeMesh<dim>       &mesh,
                      std::shared_ptr<const VelocityLaw> law,
                      Scheme scheme = Scheme::second_order);

    /// With the program's @p settings, for fields whose components reach up to
    /// @p field_bound; see InteractionOperator::field_bound(). The @p law is
    /// tabulated once. A stronger field gets a RunError. Scheme::high_order is
    /// a method for whole steps, and gets an InputError; so do Lax-Friedrichs
    /// and the pointwise velocity, except on a uniform mesh in 1D.
    TransportOperator(const FiniteVolumeMesh<dim>       &mesh,
                      std::shared_ptr<const VelocityLaw> law,
                      const Sections::Macroscopic       &settings,
                      double                             field_bound);

    TransportOperator(TransportOperator &&) noexcept; ///< Move.
    TransportOperator &
    operator=(TransportOperator &&) noexcept; ///< Move.
    ~TransportOperator();

    /// The longest step that @p field allows; infinite if the velocity is zero
    /// on all faces. For Lax-Friedrichs it follows from the viscosity speed
    /// alone.
    double
    step_limit(const FaceField<dim> &field);

    /// One forward Euler step, which is a whole step of a scheme of first
    /// order. Throws an InputError past the step_limit().
    template <typename VectorType>
    void
    euler_step(const FaceField<dim> &field,
               const double          time_step,
               VectorType           &density)
    {
      if (!try_euler_step(field, time_step, density))
        refuse_step(field, time_step);
    }

    /// The same without the error.
    template <typename VectorType>
    [[nodiscard]] bool
    try_euler_step(const FaceField<dim> &field,
                   const double          time_step,
                   VectorType           &density)
    {
      bool is_done = false;
      mesh.modify(density, [&](double *const values) {
        is_done =
          advance_cells(Stage::euler_step, field, time_step, values, values);
      });
      return is_done;
    }

    /// stage = density + dt L(density).
    template <typename VectorType>
    [[nodiscard]] bool
    try_first_stage(const FaceField<dim> &field,
                    const double          time_step,
                    const VectorType     &density,
                    VectorType           &stage)
    {
      bool is_done = false;
      mesh.modify(stage, [&](double *const values) {
        is_done = advance_cells(
          Stage::first, field, time_step, mesh.read(density).data(), values);
      });
      return is_done;
    }

    /// density = (density + stage + dt L(stage))/2.
    template <typename VectorType>
    [[nodiscard]] bool
    try_second_stage(const FaceField<dim> &field,
                     const double          time_step,
                     const VectorType     &stage,
                     VectorType           &density)
    {
      bool is_done = false;
      mesh.modify(density, [&](double *const values) {
        is_done = advance_cells(
          Stage::second, field, time_step, mesh.read(stage).data(), values);
      });
      return is_done;
    }

  private:
    enum class Stage
    {
      euler_step,
      first,
      second
    };

    bool
    advance_cells(Stage                 stage,
                  const FaceField<dim> &field,
                  double                time_step,
                  const double         *source,
                  double               *result);

    [[noreturn]] void
    refuse_step(const FaceField<dim> &field, double time_step);

    class Data;
    FiniteVolumeMesh<dim> mesh;
    std::unique_ptr<Data> data;
  };
} // namespace coalesce

#pragma once

#include <coalesce/operators/mesh.h>

namespace coalesce
{
  /// @cond internal
  class DiffusionStages;
  /// @endcond

  /// Implicit steps of d_t rho = D Laplace(rho^m), with no flux through walls.
  /// They are of second order, and keep the mass and the sign of the density.
  ///
  /// To add a transport without splitting, follow each stage of a
  /// TransportOperator by the stage of the same name here. Together they make a
  /// Rosenbrock method, which leaves a steady state of the sum alone.
  template <int dim>
  class DiffusionOperator
  {
  public:
    /// For D = @p coefficient > 0 and m = @p exponent >= 1. The @p tolerance of
    /// the linear solves is relative.
    DiffusionOperator(const FiniteVolumeMesh<dim> &mesh,
                      double                       coefficient,
                      double                       exponent  = 1,
                      double                       tolerance = 1e-8);

    DiffusionOperator(DiffusionOperator &&) noexcept; ///< Move.
    DiffusionOperator &
    operator=(DiffusionOperator &&) noexcept; ///< Move.
    ~DiffusionOperator();

    /// Diffusion alone, for a time of any length. It is halved as often as the
    /// sign of the density needs.
    template <typename VectorType>
    void
    step(const double time_step, VectorType &density)
    {
      mesh.modify(density,
                  [&](double *const values) { step_cells(time_step, values); });
    }

    /// Add the diffusion to the first @p stage of a step from @p start. Returns
    /// false if the step is too long to keep it non-negative; then take two of
    /// half the length from @p start.
    template <typename VectorType>
    [[nodiscard]] bool
    try_first_stage(const double      time_step,
                    const VectorType &start,
                    VectorType       &stage)
    {
      bool is_done = false;
      mesh.modify(stage, [&](double *const values) {
        is_done =
          first_stage_of_cells(time_step, mesh.read(start).data(), values);
      });
      return is_done;
    }

    /// The same for the @p result of the second stage of that step.
    template <typename VectorType>
    [[nodiscard]] bool
    try_second_stage(const double      time_step,
                     const VectorType &start,
                     const VectorType &stage,
                     VectorType       &result)
    {
      bool is_done = false;
      mesh.modify(result, [&](double *const values) {
        const auto start_values = mesh.read(start);
        is_done                 = second_stage_of_cells(
          time_step, start_values.data(), mesh.read(stage).data(), values);
      });
      return is_done;
    }

    /// D int rho ln rho, or D int rho^m/(m - 1).
    template <typename VectorType>
    double
    energy(const VectorType &density) const
    {
      return energy_of_cells(mesh.read(density).data());
    }

  private:
    void
    step_cells(double time_step, double *density);
    bool
    first_stage_of_cells(double time_step, const double *start, double *stage);
    bool
    second_stage_of_cells(double        time_step,
                          const double *start,
                          const double *stage,
                          double       *result);
    double
    energy_of_cells(const double *density) const;

    FiniteVolumeMesh<dim>            mesh;
    std::unique_ptr<DiffusionStages> data;
  };
} // namespace coalesce

#pragma once

#include "discretization/general/stencil_indicator.h"

namespace coalesce
{
  /// Transport on any mesh. A cell sends (1 - theta) times the classical upwind
  /// flux through each face, and theta times its mass at its jump rates. theta
  /// is 1 around Dirac masses, whose speed only the second has right, and 0
  /// where the density is resolved.
  template <int dim>
  class StencilTransport final : public TransportScheme
  {
  public:
    /// The @p law must outlive this object.
    StencilTransport(const Stencil<dim>          &stencil,
                     const FunctionTable         &law,
                     const Sections::Macroscopic &settings);

    double
    step_limit(const FieldRange &range) const override;

    double
    step_limit_in(const FaceVector &faces,
                  const FieldRange &range,
                  double            least_field) const override;

    bool
    works_in_place() const override
    {
      return true;
    }

    void
    euler(const FaceVector &field,
          const Support    &support,
          const Step       &step,
          const double     *density,
          double           *result) override;

    void
    average(const FaceVector &field,
            const Support    &support,
            const Step       &step,
            const double     *stage,
            double           *density) override;

  private:
    /// Add to @p sent, for each side of the cell, @p share of the mass that
    /// leaves there in unit time.
    void
    add_classical_fluxes(std::size_t cell, double share, double *sent) const;

    void
    add_jumps(const StencilField<dim> &field,
              const Step              &step,
              std::size_t              cell,
              double                   share,
              double                  *sent);

    /// Set `gains` to the mass that each cell gains in a step.
    void
    find_gains(const StencilField<dim> &field,
               const Step              &step,
               const double            *density);

    const Stencil<dim>  &stencil;
    const FunctionTable &law;
    bool                 is_second_order;

    /// The largest ratio of a cell's surface to its volume.
    double openness = 0;

    Reconstruction<dim>   linear;
    StencilIndicator<dim> indicator;
    std::vector<double>   rates;

    DistributedVector gains;
  };
} // namespace coalesce

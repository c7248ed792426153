#pragma once

#include "discretization/general/reconstruction.h"
#include "discretization/general/stencil_field.h"

namespace coalesce
{
  /// Tells on any mesh how far each cell belongs to a numerical Dirac mass, by
  /// a weight `theta` between 0 and 1.
  template <int dim>
  class StencilIndicator
  {
  public:
    explicit StencilIndicator(const Stencil<dim> &stencil)
      : theta(stencil.partitioner)
      , stencil(stencil)
      , background(stencil.partitioner)
    {}

    /// The @p law of the normal field, times the area, for each face. Beyond
    /// the line that is the true flow only if the law is linear.
    void
    find_flows(const FunctionTable     &law,
               const StencilField<dim> &field,
               std::vector<double>     &result) const;

    /// Set `theta` for the density of @p linear. The `flows` must be those of
    /// these arguments. Collective.
    void
    find_dirac_masses(const FunctionTable       &law,
                      const StencilField<dim>   &field,
                      const Reconstruction<dim> &linear);

    std::vector<double> flows;
    DistributedVector   theta;

  private:
    /// -div a in a cell; zero if that is negative, or negligible beside the
    /// flow through it.
    double
    compression(const FunctionTable     &law,
                const StencilField<dim> &field,
                std::size_t              cell) const;

    const Stencil<dim> &stencil;
    DistributedVector   background;
  };
} // namespace coalesce

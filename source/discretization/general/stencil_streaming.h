#pragma once

#include "discretization/general/stencil_indicator.h"
#include "model/velocity_nodes.h"

namespace coalesce
{
  /// Streaming on any mesh. Each velocity is carried as StencilTransport
  /// carries a density, with the theta of the whole density. A whole step takes
  /// its face values where the path to the face is half done.
  template <int dim>
  class StencilStreaming final : public StreamingScheme
  {
  public:
    StencilStreaming(const Stencil<dim> &stencil,
                     VelocityNodes       nodes,
                     Scheme              scheme);

    double
    step_limit(Kind /*kind*/) const override
    {
      return limit;
    }

    void
    apply(const Move &move) override;

  private:
    void
    find_dirac_masses(const Move &move);

    /// Set `sent`, for each side of the @p cell, to the mass of `linear` that
    /// leaves there with the velocity @p v.
    void
    find_sent(const Move                   &move,
              std::size_t                   cell,
              const dealii::Tensor<1, dim> &v);

    /// Set `gains` to the mass that each cell gains, and note the `outflows`.
    void
    find_gains(const Move &move, std::size_t node);

    void
    reflect_outflows(const Move &move) const;

    const Stencil<dim> &stencil;
    VelocityNodes       nodes;
    bool                is_second_order;
    double              limit;

    /// For each face on a wall: how it reflects, and the mass of each node that
    /// has hit it.
    CellLists<Bounce>   bounces;
    std::vector<double> outflows;

    Reconstruction<dim>   linear;
    StencilIndicator<dim> indicator;
    DistributedVector     gains;
    std::vector<double>   relaxed;

    /// For each face, the velocity of the present node along its normal, times
    /// its area.
    std::vector<double> flows;
    std::vector<double> sent;
    std::vector<double> rates;
  };
} // namespace coalesce

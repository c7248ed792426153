#pragma once

#include "base/points.h"
#include "base/reductions.h"
#include "discretization/general/jump_rates.h"
#include "discretization/general/stencil_indicator.h"
#include "model/velocity_nodes.h"

#include <numeric>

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
                     VelocityNodes       given_nodes,
                     const Scheme        scheme)
      : stencil(stencil)
      , nodes(std::move(given_nodes))
      , is_second_order(scheme == Scheme::second_order)
      , outflows((stencil.faces.size() - stencil.first_wall) * nodes.size())
      , linear(stencil)
      , indicator(stencil)
      , gains(stencil.partitioner)
      , relaxed(stencil.n_owned)
      , flows(stencil.faces.size())
    {
      for (std::size_t face = stencil.first_wall; face < stencil.faces.size();
           ++face)
        bounces.push_back(
          reflection(nodes, to_position(stencil.faces[face].normal)));

      double fastest = 0;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          sent.resize(std::max(sent.size(), stencil.sides[cell].size()));
          for (const Position &v : nodes.velocities)
            {
              double outflow = 0;
              for (const auto &[face, neighbor, sign] : stencil.sides[cell])
                outflow += stencil.faces[face].area *
                           std::max(sign * (stencil.faces[face].normal *
                                            to_point<dim>(v)),
                                    0.);
              fastest = std::max(fastest, outflow / stencil.volumes[cell]);
            }
        }
      rates = sent;
      limit = (is_second_order ? 0.5 : 1) /
              MPI::max(fastest, stencil.communicator.get());
    }

    double
    step_limit(Kind /*kind*/) const override
    {
      return limit;
    }

    void
    apply(const Move &move) override
    {
      const std::size_t n = stencil.n_owned;
      find_dirac_masses(move);
      std::fill(outflows.begin(), outflows.end(), 0.);
      for (std::size_t node = 0; node < nodes.size(); ++node)
        {
          move.source.get_relaxed(node, {0, n}, relaxed.data());
          linear.fit(relaxed.data());
          find_gains(move, node);

          double *const part = move.result.parts[node];
          for (std::size_t cell = 0; cell < n; ++cell)
            {
              const double moved = relaxed[cell] + gains.local_element(cell) /
                                                     stencil.volumes[cell];
              part[cell] = move.kind == Kind::second_stage ?
                             (part[cell] + moved) / 2 :
                             moved;
            }
        }
      reflect_outflows(move);

      std::fill_n(move.result.density, n, 0.);
      for (const double *const part : move.result.parts)
        kernels::add(part, n, move.result.density);
    }

  private:
    void
    find_dirac_masses(const Move &move)
    {
      indicator.theta = 0;
      if (move.drift == nullptr)
        return;

      const StencilField<dim> &field = StencilField<dim>::of(move.drift->field);
      linear.fit(move.source.density);
      indicator.find_flows(move.drift->law, field, indicator.flows);
      indicator.find_dirac_masses(move.drift->law, field, linear);

      // Jumps slide along a wall, and do not bounce off it.
      for (std::size_t face = stencil.first_wall; face < stencil.faces.size();
           ++face)
        indicator.theta.local_element(stencil.faces[face].inner) = 0;
    }

    /// Set `sent`, for each side of the @p cell, to the mass of `linear` that
    /// leaves there with the velocity @p v.
    void
    find_sent(const Move                   &move,
              const std::size_t             cell,
              const dealii::Tensor<1, dim> &v)
    {
      const auto   sides  = stencil.sides[cell];
      const double value  = linear.value(cell);
      const double theta  = indicator.theta.local_element(cell);
      const double leeway = is_second_order ? linear.leeway(cell) : 0;
      const dealii::Tensor<1, dim> gradient = linear.gradient(cell);
      const double                 on_the_way =
        move.kind == Kind::whole_step ? gradient * v * move.dt / 2 : 0;

      for (std::size_t k = 0; k < sides.size(); ++k)
        {
          const auto &[face, neighbor, sign] = sides[k];
          sent[k]                            = 0;
          if (const double flow = sign * flows[face]; flow > 0)
            {
              const double increment =
                gradient *
                  (stencil.faces[face].center - stencil.centers[cell]) +
                linear.misfit(cell, neighbor) / 6 - on_the_way;
              sent[k] = (1 - theta) * move.dt * flow *
                        (value + std::clamp(increment, -leeway, leeway));
            }
        }
      if (theta == 0)
        return;

      find_jump_rates<dim>(stencil, cell, v, rates.data());
      for (std::size_t k = 0; k < sides.size(); ++k)
        sent[k] += theta * move.dt * rates[k] * value * stencil.volumes[cell];
    }

    /// Set `gains` to the mass that each cell gains, and note the `outflows`.
    void
    find_gains(const Move &move, const std::size_t node)
    {
      const dealii::Tensor<1, dim> v = to_point<dim>(nodes.velocities[node]);
      for (std::size_t face = 0; face < flows.size(); ++face)
        flows[face] =
          stencil.faces[face].area * (stencil.faces[face].normal * v);

      gains = 0;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          if (relaxed[cell] == 0)
            continue;
          find_sent(move, cell, v);

          // In a very distorted cell the jumps may be faster than the step
          // allows.
          const auto   sides = stencil.sides[cell];
          const double wanted =
            std::accumulate(sent.begin(), sent.begin() + sides.size(), 0.);
          const double content =
            below_limit * relaxed[cell] * stencil.volumes[cell];
          const double allowance = wanted > content ? content / wanted : 1;
          for (std::size_t k = 0; k < sides.size(); ++k)
            (stencil.is_wall(sides[k].face) ?
               outflows[(sides[k].face - stencil.first_wall) * nodes.size() +
                        node] :
               gains.begin()[sides[k].neighbor]) += allowance * sent[k];
          gains.begin()[cell] -= allowance * wanted;
        }
      gains.compress(dealii::VectorOperation::add);
    }

    void
    reflect_outflows(const Move &move) const
    {
      for (std::size_t wall = 0;
           stencil.first_wall + wall < stencil.faces.size();
           ++wall)
        {
          const std::size_t cell =
            stencil.faces[stencil.first_wall + wall].inner;
          const double factor =
            (move.kind == Kind::second_stage ? 0.5 : 1) / stencil.volumes[cell];
          const double *const masses = &outflows[wall * nodes.size()];
          for (const auto &[from, to, share] : bounces[wall])
            move.result.parts[to][cell] += factor * share * masses[from];
        }
    }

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

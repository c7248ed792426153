#include "discretization/uniform/line_streaming.h"

#include "discretization/uniform/line_support.h"
#include "discretization/uniform/sending.h"
#include "kernels/transport.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  LineStreaming::LineStreaming(const Partition<1> &partition,
                               VelocityNodes       given_nodes,
                               const Scheme        scheme)
    : partition(partition)
    , nodes(std::move(given_nodes))
    , scheme(scheme)
    , motions(nodes.size())
    , indicator(partition.n_local_cells(), 1, true)
    , density_line(partition.neighbors(0),
                   GhostedLine::Layers::cells,
                   1,
                   indicator.depth(),
                   indicator.longest_read())
    , field_line(partition.neighbors(0),
                 GhostedLine::Layers::faces,
                 1,
                 indicator.depth(),
                 2)
    , edge_line(partition.neighbors(0),
                GhostedLine::Layers::velocities,
                nodes.size(),
                reach,
                0)
    , below(reach * nodes.size())
    , beyond(below)
    , relaxed(block_size + 2 * lead)
    , increments(relaxed)
    , zeros(block_size)
    , new_density(block_size)
  {
    edge_intervals.reserve(
      LineSupport::most_intervals(partition.n_local_cells()));
    edges.reserve(edge_intervals.capacity() * 2 * below.size());
  }



  void
  LineStreaming::apply(const Move &move)
  {
    const auto &[kind, dt, drift, support, f, result] = move;
    const bool seeks_dirac_masses =
      drift != nullptr && scheme == Scheme::second_order;
    set_motions(kind == Kind::whole_step ?
                  dt :
                  std::min(dt, below_limit * step_limit(kind)));
    gather_edges(support, f);
    edge_line.attach(edges.data(), edge_intervals);
    if (seeks_dirac_masses)
      {
        density_line.attach(f.density, support.intervals());
        field_line.attach(drift->field.at_cell_ends()[0], support.intervals());
      }

    for (std::size_t k = 0; k < edge_intervals.size(); ++k)
      {
        const auto begin = static_cast<std::ptrdiff_t>(edge_intervals[k].begin);
        const auto end   = static_cast<std::ptrdiff_t>(edge_intervals[k].end);
        const std::ptrdiff_t n_ghosts = below.size();
        edge_line.select(k);
        edge_line.copy(begin - n_ghosts, begin, below.data());
        edge_line.copy(end, end + n_ghosts, beyond.data());

        if (seeks_dirac_masses)
          {
            density_line.select(k);
            field_line.select(k);
            indicator.find(
              drift->law, density_line, field_line, support.intervals()[k]);
          }
        sweep(support.intervals()[k], move);
      }
  }



  void
  LineStreaming::set_motions(const double dt)
  {
    const double lambda =
      std::min(dt / partition.cell_volume(), 1 / nodes.maximum_speed);
    for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        const double speed = std::abs(nodes.velocities[node].x);
        const double viscosity =
          scheme == Scheme::lax_friedrichs ? nodes.maximum_speed : speed;
        const double leaving  = on_exact_grid(std::min(lambda * viscosity, 1.));
        const double backward = on_exact_grid(lambda * (viscosity - speed) / 2);
        motions[node]         = {1 - leaving, leaving - backward, backward};
      }
  }



  void
  LineStreaming::gather_edges(const Support            &support,
                              const DistributionArrays &f)
  {
    edges.clear();
    edge_intervals.clear();
    for (const Interval &cells : support.intervals())
      {
        const std::size_t begin = edges.size();
        const std::size_t cut   = std::min(cells.begin + reach, cells.end);
        for (const Interval edge :
             {Interval{cells.begin, cut},
              {cells.end - std::min<std::size_t>(reach, cells.end - cut),
               cells.end}})
          {
            const std::size_t offset = edges.size();
            edges.resize(offset + edge.size() * nodes.size());
            for (std::size_t node = 0; node < nodes.size() && edge.size() > 0;
                 ++node)
              {
                f.get_relaxed(node, edge, relaxed.data());
                for (std::size_t i = 0; i < edge.size(); ++i)
                  edges[offset + i * nodes.size() + node] = relaxed[i];
              }
          }
        edge_intervals.push_back({begin, edges.size()});
      }
  }



  void
  LineStreaming::sweep(const Interval interval, const Move &move)
  {
    for (std::size_t first = interval.begin; first < interval.end;
         first += block_size)
      {
        const Interval cells = {first,
                                std::min(first + block_size, interval.end)};
        for (std::size_t node = 0; node < nodes.size(); ++node)
          {
            relax_block(node, move.source, cells, interval);
            if (move.kind == Kind::whole_step)
              stream_block(node, cells, move);
            else
              advect_block(node, cells, move);
          }
      }
  }

  void
  LineStreaming::stream_block(const std::size_t node,
                              const Interval    cells,
                              const Move       &move)
  {
    DistributionArrays &f     = move.result;
    const std::size_t   first = cells.begin;
    const std::size_t   next_block =
      cells.end + cells.size() <= partition.n_local_cells() ? cells.end : first;

    // The old density of this block is needed until its last node has relaxed.
    const bool is_last = node + 1 == nodes.size();
    kernels::stream(&relaxed[lead],
                    scheme == Scheme::second_order ?
                      increments_of_block(node, cells, move.drift) :
                      nullptr,
                    motions[node],
                    direction(node),
                    cells.size(),
                    f.parts[node] + first,
                    node == 0 ? zeros.data() : new_density.data(),
                    is_last ? f.density + first : new_density.data(),
                    f.parts[(node + 2) % nodes.size()] +
                      (node + 2 < nodes.size() ? first : next_block));
  }

  void
  LineStreaming::advect_block(const std::size_t node,
                              const Interval    cells,
                              const Move       &move)
  {
    const double *const values   = &relaxed[lead];
    double *const       part     = move.result.parts[node] + cells.begin;
    double *const       density  = move.result.density + cells.begin;
    const bool          is_first = move.kind == Kind::first_stage;
    if (node == 0)
      std::fill_n(density, cells.size(), 0.);
    double *const sent = &increments[lead];
    find_sent(scheme,
              move.drift,
              indicator,
              {motions[node].forward / (is_first ? 1 : 2), 1},
              direction(node),
              cells,
              values,
              sent);
    kernels::apply_fluxes(values,
                          is_first ? values : part,
                          sent,
                          direction(node),
                          cells.size(),
                          part,
                          density);
  }



  void
  LineStreaming::relax_block(const std::size_t         node,
                             const DistributionArrays &f,
                             const Interval            cells,
                             const Interval            interval)
  {
    double *const     values = &relaxed[lead];
    const std::size_t end    = std::min(cells.end + lead, interval.end);
    f.get_relaxed(node, {cells.begin, end}, values);

    for (std::ptrdiff_t i = 0; i < reach; ++i)
      {
        values[i - reach] = below[i * nodes.size() + node];
        if (end + i < cells.end + reach)
          values[end - cells.begin + i] = beyond[i * nodes.size() + node];
      }
    for (std::ptrdiff_t i = 0; i < reach; ++i)
      below[i * nodes.size() + node] = (values + cells.size())[i - reach];
  }



  const double *
  LineStreaming::increments_of_block(const std::size_t  node,
                                     const Interval     cells,
                                     const Drift *const drift)
  {
    const double         courant = motions[node].forward;
    const double *const  values  = &relaxed[lead];
    double *const        result  = &increments[lead];
    const std::ptrdiff_t step    = direction(node);
    const auto           begin   = static_cast<std::ptrdiff_t>(cells.begin);
    const auto           n       = static_cast<std::ptrdiff_t>(cells.size());

    // Only the cell upwind of the block sends into it.
    const std::ptrdiff_t upwind = step > 0 ? -1 : n;
    kernels::limited_increments(values, step, courant, n, result);
    kernels::limited_increments(
      values + upwind, step, courant, 1, result + upwind);

    if (drift == nullptr)
      return result;

    for (const DiracIndicator::Range &range : indicator.ranges())
      {
        const std::ptrdiff_t first =
          std::max(range.first - begin, std::min<std::ptrdiff_t>(upwind, 0));
        const std::ptrdiff_t last =
          std::min(range.last - begin, std::max(upwind + 1, n));
        if (first < last)
          kernels::blend_increments(indicator.weights(begin + first),
                                    values + first,
                                    step,
                                    telescoping_steepness(drift->law),
                                    last - first,
                                    result + first);
      }
    return result;
  }
} // namespace coalesce

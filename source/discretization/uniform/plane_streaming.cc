#include "discretization/uniform/plane_streaming.h"

#include "discretization/uniform/face_values.h"
#include "discretization/uniform/sending.h"
#include "kernels/transport.h"

namespace coalesce
{
  PlaneStreaming::Search::Search(const Partition<2> &partition, const int axis)
    : axis(axis)
    , whole_line{{0, partition.stride(axis) * partition.axes[axis].count}}
    , indicator(whole_line[0].end, partition.stride(axis), true)
    , density(partition.neighbors(axis),
              GhostedLine::Layers::cells,
              partition.stride(axis),
              indicator.depth(),
              indicator.longest_read())
    , field(partition.neighbors(axis),
            GhostedLine::Layers::faces,
            partition.stride(axis),
            indicator.depth(),
            2 * partition.stride(axis))
  {}

  void
  PlaneStreaming::Search::find(const Move &move, const std::size_t index)
  {
    density.attach(move.source.density + index * whole_line[0].end, whole_line);
    field.attach(FaceValues<2>::of(move.drift->field).line(axis, index),
                 whole_line);
    density.select(0);
    field.select(0);
    indicator.find(move.drift->law, density, field, whole_line[0]);
  }

  PlaneStreaming::PlaneStreaming(const Partition<2> &partition,
                                 VelocityNodes       given_nodes,
                                 const Scheme        scheme)
    : partition(partition)
    , nodes(std::move(given_nodes))
    , scheme(scheme)
    , nx(partition.axes[0].count)
    , ny(partition.axes[1].count)
    , row_size((nx / lead + 3) * lead)
    , band(std::max<std::ptrdiff_t>(1024 / nx, 8))
    , searches{{{partition, 0}, {partition, 1}}}
    , outflows(nodes.size())
    , layer_size((nodes.size() - 1) / 2 * 2 * nx)
    , edges(std::min(ny, 2 * reach) * layer_size)
    , edge_interval{{0, edges.size()}}
    , edge_line(partition.neighbors(1),
                GhostedLine::Layers::velocities,
                layer_size,
                reach,
                0)
    , rows(nodes.size() * row_size)
    , columns((ny + 2 * reach) * nx)
    , sendings((band + 2) * nx + 2 * lead)
  {
    ghost_layers.fill(std::vector<double>(reach * layer_size));
    if (!partition.is_periodic())
      bounces = {reflection(nodes, {-1, 0, 2}), reflection(nodes, {1, 0, 2})};
  }

  double
  PlaneStreaming::step_limit(const Kind kind) const
  {
    const double dx = partition.axes[0].spacing();
    const double dy = partition.axes[1].spacing();
    if (kind == Kind::whole_step)
      return std::min(dx, dy) / nodes.maximum_speed;

    double rate = 0;
    for (const Position &v : nodes.velocities)
      rate = std::max(rate, std::abs(v.x) / dx + std::abs(v.y) / dy);
    return (scheme == Scheme::second_order ? 0.5 : 1) / rate;
  }

  void
  PlaneStreaming::apply(const Move &given)
  {
    Move move = given;
    move.dt   = std::min(move.dt, below_limit * step_limit(move.kind));
    for (std::ptrdiff_t row = 0; row < ny; ++row)
      sweep_row(move, row);
    move.result.relaxation.is_pending = false;

    if (seeks_dirac_masses(move))
      searches[1].find(move, 0);
    fetch_ghost_rows(move.source);
    std::fill_n(move.result.density, nx * ny, 0.);
    for (std::size_t node = 0; node < nodes.size(); ++node)
      if (nodes.velocities[node].y != 0)
        sweep_columns(move, node);
      else
        kernels::add(move.result.parts[node], nx * ny, move.result.density);
  }

  kernels::Sending
  PlaneStreaming::sending(const Move       &move,
                          const std::size_t node,
                          const int         axis) const
  {
    const double courant = move.dt *
                           std::abs(coordinate(nodes.velocities[node], axis)) /
                           partition.axes[axis].spacing();
    return {move.kind == Kind::second_stage ? courant / 2 : courant,
            move.kind == Kind::whole_step ? 1 - courant : 1};
  }



  void
  PlaneStreaming::load_row(const DistributionArrays &f, const std::size_t row)
  {
    const std::size_t n_nodes = nodes.size();
    for (std::size_t node = 0; node < n_nodes; ++node)
      f.get_relaxed(node, {row * nx, (row + 1) * nx}, row_of(node));

    // Each further ghost may be the image of a nearer one, if the row is short.
    for (std::ptrdiff_t k = 0; k < reach; ++k)
      for (std::size_t node = 0; node < n_nodes; ++node)
        {
          double *const       values = row_of(node);
          const double *const image =
            row_of((n_nodes / 2 +
                    (node > n_nodes / 2 ? n_nodes + n_nodes % 2 : 0) - node) %
                   n_nodes);
          values[-1 - k] =
            partition.is_periodic() ? values[nx - 1 - k] : image[k];
          values[nx + k] =
            partition.is_periodic() ? values[k] : image[nx - 1 - k];
        }
  }

  void
  PlaneStreaming::sweep_row(const Move &move, const std::size_t row)
  {
    if (seeks_dirac_masses(move))
      searches[0].find(move, row);
    load_row(move.source, row);

    for (std::size_t node = 0; node < nodes.size(); ++node)
      {
        double *const       values = row_of(node);
        double *const       part   = move.result.parts[node] + row * nx;
        const double *const addend =
          move.kind == Kind::second_stage ? part : values;
        if (nodes.velocities[node].x == 0)
          {
            kernels::average(values, addend, nx, part);
            continue;
          }

        const std::ptrdiff_t step = nodes.velocities[node].x > 0 ? 1 : -1;
        double *const        sent = &sendings[lead];
        find_sent(scheme,
                  move.drift,
                  searches[0].indicator,
                  sending(move, node, 0),
                  step,
                  {0, static_cast<std::size_t>(nx)},
                  values,
                  sent);
        if (!partition.is_periodic())
          {
            outflows[node]           = sent[step > 0 ? nx - 1 : 0];
            sent[step > 0 ? -1 : nx] = 0;
          }
        kernels::apply_fluxes(values, addend, sent, step, nx, part, nullptr);
      }

    for (int side = 0; side < 2; ++side)
      for (const auto &[from, to, share] : bounces[side])
        move.result.parts[to][row * nx + side * (nx - 1)] +=
          share * outflows[from];
  }

  void
  PlaneStreaming::fetch_ghost_rows(const DistributionArrays &f)
  {
    const std::ptrdiff_t n_layers = edges.size() / layer_size;
    for (std::ptrdiff_t layer = 0; layer < n_layers; ++layer)
      {
        const std::size_t first =
          nx * (layer < reach ? layer : ny - n_layers + layer);
        double *const begin  = &edges[layer * layer_size];
        double *const middle = begin + layer_size / 2;
        for (std::size_t node = 1; 2 * node < nodes.size(); ++node)
          {
            f.get_relaxed(node, {first, first + nx}, begin + (node - 1) * nx);
            f.get_relaxed(nodes.size() - node,
                          {first, first + nx},
                          middle + (node - 1) * nx);
          }
        std::reverse(middle, begin + layer_size);
      }

    const std::ptrdiff_t end = edges.size();
    edge_line.attach(edges.data(), edge_interval);
    edge_line.select(0);
    edge_line.copy(-reach * layer_size, 0, ghost_layers[0].data());
    edge_line.copy(end, end + reach * layer_size, ghost_layers[1].data());
  }

  void
  PlaneStreaming::unpack_ghost_rows(const std::size_t node,
                                    const int         side,
                                    double *const     destination) const
  {
    for (std::ptrdiff_t k = 0; k < reach; ++k)
      {
        const double *const layer = &ghost_layers[side][k * layer_size];
        if (2 * node < nodes.size())
          std::copy_n(layer + (node - 1) * nx, nx, destination + k * nx);
        else
          {
            const double *const row =
              layer + layer_size - (nodes.size() - node) * nx;
            std::reverse_copy(row, row + nx, destination + k * nx);
          }
      }
  }

  void
  PlaneStreaming::sweep_columns(const Move &move, const std::size_t node)
  {
    const std::size_t n      = nx * ny;
    double *const     values = &columns[reach * nx];
    unpack_ghost_rows(node, 0, columns.data());
    unpack_ghost_rows(node, 1, values + n);

    // Rows are loaded just before their use, and so before they are
    // overwritten.
    for (std::size_t first = 0, loaded = 0; first < n; first += band * nx)
      {
        const Interval    cells = {first,
                                   std::min<std::size_t>(first + band * nx, n)};
        const std::size_t needed =
          std::min<std::size_t>(cells.end + reach * nx, n);
        if (loaded < needed)
          move.source.get_relaxed(node, {loaded, needed}, values + loaded);
        loaded = needed;

        double *const        part = move.result.parts[node] + first;
        double *const        sent = &sendings[nx];
        const std::ptrdiff_t step = nodes.velocities[node].y > 0 ? nx : -nx;
        find_sent(scheme,
                  move.drift,
                  searches[1].indicator,
                  sending(move, node, 1),
                  step,
                  cells,
                  values + first,
                  sent);
        kernels::apply_fluxes(part,
                              part,
                              sent,
                              step,
                              cells.size(),
                              part,
                              move.result.density + first);
      }
  }
} // namespace coalesce

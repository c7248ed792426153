#include "discretization/uniform/line_transport.h"

#include "kernels/arrays.h"
#include "kernels/means.h"
#include "kernels/transport.h"

#include <algorithm>

namespace coalesce
{
  LineTransport::LineTransport(const Neighbors             &neighbors,
                               const std::size_t            line_length,
                               const std::size_t            stride,
                               const FunctionTable         &law,
                               const Sections::Macroscopic &settings)
    : neighbors(neighbors)
    , line_length(line_length)
    , stride(stride)
    , law(law)
    , settings(settings)
    , lead(stride == 1 ? 8 : 2 * stride)
    , block_size(stride * std::max<std::size_t>(1024 / stride, 4))
    , indicator(line_length, stride, settings.scheme != Scheme::upwind)
    , density(neighbors,
              GhostedLine::Layers::cells,
              stride,
              indicator.depth(),
              std::max<std::size_t>(indicator.longest_read(),
                                    block_size + 3 * lead))
    , field(neighbors,
            GhostedLine::Layers::faces,
            stride,
            indicator.depth(),
            block_size + 3 * lead)
    , cell_velocities(neighbors,
                      GhostedLine::Layers::cells,
                      stride,
                      2,
                      block_size + 3 * lead)
    , flux(block_size + 3 * lead)
    , extrapolated(flux)
    , speeds(flux)
    , rightward(flux)
    , leftward(flux)
    , last_flux(stride)
    , received{last_flux, last_flux}
  {}



  void
  LineTransport::apply(const Update                &update,
                       const std::vector<Interval> &intervals)
  {
    density.attach(update.density, intervals);
    field.attach(update.field, intervals);
    if (update.cell_velocities != nullptr)
      cell_velocities.attach(update.cell_velocities, intervals);
    for (std::size_t k = 0; k < intervals.size(); ++k)
      {
        density.select(k);
        field.select(k);
        if (update.cell_velocities != nullptr)
          cell_velocities.select(k);
        if (settings.scheme != Scheme::lax_friedrichs && !update.is_bounded)
          indicator.find(law, density, field, intervals[k]);
        sweep(update, intervals[k]);
      }

    // The sweep has left out what comes through an open lower end.
    neighbors.exchange({last_flux.data(), last_flux.data()},
                       {received[0].data(), received[1].data()},
                       stride);
    for (std::ptrdiff_t i = 0; i < stride && !neighbors.is_wall(0); ++i)
      update.result[i] += received[0][i];
  }



  void
  LineTransport::sweep(const Update &update, const Interval cells)
  {
    double *const fluxes = flux.data() + lead;
    std::fill_n(fluxes - stride, stride, 0.);
    for (std::size_t first = cells.begin, last = 0; first < cells.end;
         first = last)
      {
        last              = end_of_block(first, cells);
        const Block block = read_block(first, last);
        if (settings.scheme == Scheme::lax_friedrichs)
          lax_friedrichs_fluxes(update, block, fluxes);
        else
          {
            upwind_fluxes(update, block, fluxes);
            if (!update.is_bounded)
              blend_fluxes(update, block, fluxes);
          }

        double *const last_layer = fluxes + block.size - stride;
        if (last == cells.end && density.has_wall(1))
          std::fill_n(last_layer, stride, 0.);
        kernels::apply_fluxes(update.base + first,
                              update.addend + first,
                              fluxes,
                              stride,
                              block.size,
                              update.result + first,
                              nullptr);
        std::copy_n(last_layer, stride, fluxes - stride);
      }
    std::copy_n(fluxes - stride, stride, last_flux.begin());
  }



  std::size_t
  LineTransport::end_of_block(const std::size_t first,
                              const Interval    cells) const
  {
    // The blocks at the ends are read from a copy, so they are kept short.
    const std::size_t rim = stride == 1 ? 16 : 3 * stride;
    if (first + 2 * rim >= cells.end || cells.size() <= 256)
      return std::min(first + block_size, cells.end);
    return first == cells.begin ?
             first + rim :
             std::min(first + block_size,
                      cells.end - rim -
                        (cells.end - first) % (stride == 1 ? 8 : stride));
  }



  LineTransport::Block
  LineTransport::read_block(const std::ptrdiff_t first,
                            const std::ptrdiff_t last)
  {
    const std::ptrdiff_t from = first - lead;
    const std::ptrdiff_t to   = last + 3 * stride;
    const double *const  u    = field.read(from, to) + lead;

    const bool sees_lower_wall = neighbors.is_wall(0) && first == 0;
    const bool sees_upper_wall = neighbors.is_wall(1) && to > line_length;
    if (settings.scheme != Scheme::second_order ||
        !(sees_lower_wall || sees_upper_wall))
      return {first, last - first, density.read(from, to) + lead, u};

    density.copy(from, to, extrapolated.data());
    if (sees_lower_wall)
      extrapolate(&extrapolated[-from], -stride);
    if (sees_upper_wall)
      extrapolate(&extrapolated[line_length - stride - from], stride);
    return {first, last - first, &extrapolated[lead], u};
  }



  void
  LineTransport::extrapolate(double *const        edge,
                             const std::ptrdiff_t outward) const
  {
    for (double *cell = edge; cell < edge + stride; ++cell)
      {
        // The smaller of two slopes, so that a jump is not continued.
        const double near = cell[0] - cell[-outward];
        const double far  = cell[-outward] - cell[-2 * outward];
        const double slope =
          std::clamp(near, std::min(far, 0.), std::max(far, 0.));
        for (const int k : {1, 2})
          cell[k * outward] = std::max(*cell + k * slope, 0.);
      }
  }



  void
  LineTransport::lax_friedrichs_fluxes(const Update &update,
                                       const Block  &block,
                                       double *const fluxes)
  {
    const double *const u = block.field;
    if (settings.velocity_discretization == VelocityDiscretization::pointwise)
      kernels::values(law.view(), u + 1, 1, block.size, speeds.data());
    else
      {
        double *const centered = rightward.data();
        kernels::average(u, u + 1, block.size + 1, centered);
        kernels::means(
          law.view(), centered, centered + 1, block.size, speeds.data());
      }
    kernels::lax_friedrichs_fluxes(speeds.data(),
                                   block.density,
                                   settings.viscosity_speed,
                                   update.lambda,
                                   block.size,
                                   fluxes);
  }



  void
  LineTransport::upwind_fluxes(const Update &update,
                               const Block  &block,
                               double *const fluxes)
  {
    using Order              = kernels::Upwinding::Order;
    const Order        order = settings.scheme == Scheme::second_order ?
                                 Order::second :
                               update.is_only_stage ? Order::first_in_one_stage :
                                                      Order::first;
    kernels::Upwinding how   = {stride, order, update.largest_courant, 0, 1};

    // The faces from the first cell's lower one to one beyond the last's upper.
    const double *faces = block.field;
    if (const std::optional<FunctionTable::Line> &line = law.as_line())
      {
        how.offset = update.lambda * line->offset;
        how.slope  = update.lambda * line->slope;
      }
    else
      {
        kernels::values(law.view(),
                        faces,
                        update.lambda,
                        block.size + 2 * stride,
                        speeds.data());
        faces = speeds.data();
      }
    kernels::upwind_fluxes(
      faces + stride, block.density, how, block.size, fluxes);
  }



  void
  LineTransport::center_on_cell_velocities(const Update        &update,
                                           const std::ptrdiff_t first,
                                           const std::ptrdiff_t n,
                                           const double *const  faces)
  {
    const double *const means = cell_velocities.read(first, first + n);
    lower_ends.resize(n);
    upper_ends.resize(n);
    for (std::ptrdiff_t i = 0; i < n; ++i)
      {
        const double room =
          std::max(update.largest_courant / update.lambda - std::abs(means[i]),
                   0.);
        const double half =
          std::clamp((faces[i + stride] - faces[i]) / 2, -room, room);
        lower_ends[i] = means[i] - half;
        upper_ends[i] = means[i] + half;
      }
  }

  void
  LineTransport::blend_fluxes(const Update &update,
                              const Block  &block,
                              double *const fluxes)
  {
    const double steepness =
      settings.scheme == Scheme::second_order ? telescoping_steepness(law) : 0;
    for (const DiracIndicator::Range &range : indicator.ranges())
      {
        // The faces of the range's cells, counted from the block's first.
        const std::ptrdiff_t first =
          std::max<std::ptrdiff_t>(range.first - stride - block.first, 0);
        const std::ptrdiff_t last =
          std::min(range.last - block.first, block.size);
        if (first >= last)
          continue;

        // Their slopes need one more cell below and two above.
        const std::size_t n     = last - first + 3 * stride;
        const double     *lower = block.field + first - stride;
        const double     *upper = lower + stride;
        if (settings.velocity_discretization ==
            VelocityDiscretization::pointwise)
          {
            kernels::average(lower, upper, n, speeds.data());
            lower = upper = speeds.data();
          }
        if (update.cell_velocities != nullptr)
          {
            center_on_cell_velocities(
              update, block.first + first - stride, n, lower);
            lower = lower_ends.data();
            upper = upper_ends.data();
          }
        kernels::split_fluxes(law.view(),
                              lower,
                              upper,
                              block.density + first - stride,
                              update.lambda,
                              n,
                              rightward.data(),
                              leftward.data());
        kernels::blend_fluxes(indicator.weights(block.first + first),
                              &rightward[stride],
                              &leftward[stride],
                              stride,
                              steepness,
                              last - first,
                              fluxes + first);
      }
  }
} // namespace coalesce

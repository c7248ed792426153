#include "discretization/uniform/ghosted_line.h"

#include <algorithm>

namespace coalesce
{
  GhostedLine::GhostedLine(const Neighbors  &neighbors,
                           const Layers      layers,
                           const std::size_t stride,
                           const std::size_t depth,
                           const std::size_t longest_read)
    : neighbors(neighbors)
    , layers(layers)
    , stride(stride)
    , n_ghosts(neighbors.is_wall(0) && neighbors.is_wall(1) ? 0 :
                                                              depth * stride)
    , window(longest_read)
  {
    ghosts.fill(std::vector<double>(n_ghosts));
    outgoing = ghosts;
  }



  void
  GhostedLine::attach(const double *const          array,
                      const std::vector<Interval> &intervals)
  {
    values        = array;
    all_intervals = &intervals;

    // A rank with few layers passes on in each round what it got in the last.
    const std::ptrdiff_t per_round = neighbors.least_layers * stride;
    for (std::ptrdiff_t done = 0; done < n_ghosts; done += per_round)
      {
        const std::ptrdiff_t count = std::min(per_round, n_ghosts - done);
        if (!neighbors.is_wall(0))
          {
            select(0);
            copy(begin + done, begin + done + count, outgoing[0].data());
          }
        if (!neighbors.is_wall(1))
          {
            select(intervals.size() - 1);
            copy(end - done - count, end - done, outgoing[1].data());
          }
        neighbors.exchange({outgoing[0].data(), outgoing[1].data()},
                           {&ghosts[0][n_ghosts - done - count],
                            &ghosts[1][done]},
                           count);
      }
  }



  void
  GhostedLine::select(const std::size_t index)
  {
    is_open = {index == 0 && !neighbors.is_wall(0),
               index + 1 == all_intervals->size() && !neighbors.is_wall(1)};
    begin   = (*all_intervals)[index].begin;
    end     = (*all_intervals)[index].end +
          (layers == Layers::faces && has_wall(1) ? stride : 0);
  }



  const double *
  GhostedLine::read(const std::ptrdiff_t first, const std::ptrdiff_t last)
  {
    if (begin <= first && last <= end)
      return values + first;
    copy(first, last, window.data());
    return window.data();
  }



  void
  GhostedLine::copy(const std::ptrdiff_t first,
                    const std::ptrdiff_t last,
                    double *const        destination) const
  {
    const std::ptrdiff_t own_first = std::clamp(begin, first, last);
    const std::ptrdiff_t own_last  = std::clamp(end, first, last);
    if (own_first < own_last)
      std::copy(values + own_first,
                values + own_last,
                destination + (own_first - first));

    // The face on a wall is its own mirror image.
    const std::ptrdiff_t on_wall = layers == Layers::faces ? stride : 0;

    if (first < own_first && is_open[0])
      std::copy_n(&ghosts[0][n_ghosts - (begin - first)],
                  own_first - first,
                  destination);
    else if (first < own_first)
      copy_mirrored(2 * begin + on_wall - own_first,
                    2 * begin + on_wall - first,
                    destination);

    double *const above = destination + (own_last - first);
    if (own_last < last && is_open[1])
      std::copy_n(&ghosts[1][own_last - end], last - own_last, above);
    else if (own_last < last)
      copy_mirrored(2 * end - on_wall - last,
                    2 * end - on_wall - own_last,
                    above);
  }



  void
  GhostedLine::copy_mirrored(const std::ptrdiff_t first,
                             const std::ptrdiff_t last,
                             double *const        destination) const
  {
    copy(first, last, destination);
    double *const stop = destination + (last - first);
    if (stride == 1 || layers == Layers::velocities)
      std::reverse(destination, stop);
    else
      for (double *low = destination, *high = stop - stride; low < high;
           low += stride, high -= stride)
        std::swap_ranges(low, low + stride, high);
  }
} // namespace coalesce

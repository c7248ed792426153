#pragma once

#include "base/aligned_array.h"
#include "discretization/support.h"
#include "geometry/partition.h"

namespace coalesce
{
  /// Lets a stencil read an array beyond the ends of a line. The line is a
  /// sequence of layers of `stride` entries each. Past an open end come the
  /// layers of other ranks, or of the periodic image, however many ranks they
  /// are spread over. A wall is a mirror.
  ///
  /// The array is not copied, except for the ranges that cross an end.
  class GhostedLine
  {
  public:
    /// What a layer holds, which decides its mirror image.
    enum class Layers
    {
      cells,
      /// The lower faces of the cells, and one more layer at the end.
      faces,
      /// One cell's velocities in ascending order; a mirror reverses them.
      velocities
    };

    /// Up to @p depth layers beyond each end can be read, and up to
    /// @p longest_read entries at a time.
    GhostedLine(const Neighbors &neighbors,
                Layers           layers,
                std::size_t      stride,
                std::size_t      depth,
                std::size_t      longest_read);

    /// Fetch what lies beyond the open ends of @p array. Collective.
    ///
    /// Only the @p intervals count, and their ends are walls. The first and the
    /// last must reach the open ends of the line.
    void
    attach(const double *array, const std::vector<Interval> &intervals);

    /// Turn to the interval with this @p index.
    void
    select(std::size_t index);

    /// Whether the selected interval ends at a wall, below (0) or above (1).
    bool
    has_wall(const int side) const
    {
      return !is_open[side];
    }

    /// The entries from @p first to before @p last, which are whole layers.
    /// They last until the next call.
    const double *
    read(std::ptrdiff_t first, std::ptrdiff_t last);

    /// The same, into memory of the caller's.
    void
    copy(std::ptrdiff_t first, std::ptrdiff_t last, double *destination) const;

  private:
    /// Copy the entries from @p first to before @p last in mirrored order.
    void
    copy_mirrored(std::ptrdiff_t first,
                  std::ptrdiff_t last,
                  double        *destination) const;

    Neighbors      neighbors;
    Layers         layers;
    std::ptrdiff_t stride;

    /// The entries beyond each open end.
    std::ptrdiff_t n_ghosts;

    const double                *values        = nullptr;
    const std::vector<Interval> *all_intervals = nullptr;

    /// The selected interval; for faces, with the one on an upper wall.
    std::ptrdiff_t      begin   = 0;
    std::ptrdiff_t      end     = 0;
    std::array<bool, 2> is_open = {};

    std::array<std::vector<double>, 2> ghosts;
    std::array<std::vector<double>, 2> outgoing;
    AlignedArray                       window;
  };
} // namespace coalesce

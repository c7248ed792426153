#pragma once

#include "base/archive.h"
#include "grid/partition.h"

#include <vector>

namespace coalesce
{
  /// A range of this rank's cells.
  struct Interval
  {
    std::size_t begin;
    std::size_t end;

    std::size_t
    size() const
    {
      return end - begin;
    }
  };

  /// The cells that are worth visiting. After blow-up nearly all others hold
  /// next to nothing: they keep what they have and exchange nothing, so the
  /// mass stays exact.
  class Support
  {
  public:
    /// All of @p n_cells, for good.
    explicit Support(std::size_t n_cells);

    /// A support that follows a density of total @p mass.
    Support(const Partition<1> &partition, double mass);

    const std::vector<Interval> &
    intervals() const
    {
      return ranges;
    }

    /// The most intervals that there can be among @p n_cells.
    static std::size_t
    most_intervals(const std::size_t n_cells)
    {
      return n_cells / (2 * chunk) + 1;
    }

    /// Call before every step.
    void
    update(const double *density);

    /// Copy the visited cells of @p values, and zeros for the others.
    void
    copy(const double *values, double *destination) const;

    void
    serialize(Archive &archive, const Communicator &communicator);

  private:
    /// Mass travels at most four cells a step, so a margin of one chunk lasts
    /// for a period.
    static constexpr std::size_t  chunk  = 64;
    static constexpr unsigned int period = chunk / 4;

    void
    mark(std::size_t begin, std::size_t end);
    void
    collect_marks();

    std::size_t           n_cells;
    std::size_t           first_cell = 0;
    std::array<bool, 2>   open_ends  = {};
    double                threshold  = 0;
    unsigned int          steps_left = 0;
    std::vector<char>     marks;
    std::vector<Interval> ranges;
  };
} // namespace coalesce

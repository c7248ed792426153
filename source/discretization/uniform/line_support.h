#pragma once

#include "discretization/support.h"
#include "geometry/partition.h"

namespace coalesce
{
  /// A support that follows a density on the line, in chunks of cells.
  class LineSupport : public Support
  {
  public:
    /// For a density of total @p mass.
    LineSupport(const Partition<1> &partition, double mass);

    /// The most intervals that there can be among @p n_cells.
    static std::size_t
    most_intervals(const std::size_t n_cells)
    {
      return n_cells / (2 * chunk) + 1;
    }

    void
    update(const double *density) override;

    void
    reset() override
    {
      ranges.assign(1, {0, n_cells});
      steps_left = 0;
    }

    void
    serialize(Archive &archive) override;

  private:
    /// Mass travels at most four cells a step, so a margin of one chunk lasts
    /// for a period.
    static constexpr std::size_t  chunk  = 64;
    static constexpr unsigned int period = chunk / 4;

    void
    mark(std::size_t begin, std::size_t end);
    void
    collect_marks();

    Communicator        communicator;
    std::size_t         first_cell;
    std::array<bool, 2> open_ends;
    double              threshold;
    unsigned int        steps_left = 0;
    std::vector<char>   marks;
  };
} // namespace coalesce

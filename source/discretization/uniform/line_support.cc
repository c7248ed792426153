#include "discretization/uniform/line_support.h"

#include "kernels/arrays.h"

#include <algorithm>

namespace coalesce
{
  LineSupport::LineSupport(const Partition<1> &partition, const double mass)
    : Support(partition.n_local_cells())
    , communicator(partition.communicator)
    , first_cell(partition.first_cell())
    , open_ends{!partition.neighbors(0).is_wall(0),
                !partition.neighbors(0).is_wall(1)}
    // All the cells left out weigh less than the last bit of the mass.
    , threshold(0x1p-53 * mass / partition.axes[0].length())
    , marks((n_cells + chunk - 1) / chunk)
  {
    ranges.reserve(most_intervals(n_cells));
  }

  void
  LineSupport::mark(const std::size_t begin, const std::size_t end)
  {
    std::fill(marks.begin() + begin / chunk,
              marks.begin() + (std::min(end, n_cells) + chunk - 1) / chunk,
              1);
  }

  void
  LineSupport::collect_marks()
  {
    // Mass may come across an open end at any time.
    if (open_ends[0])
      mark(0, chunk);
    if (open_ends[1])
      mark(n_cells - std::min(chunk, n_cells), n_cells);

    ranges.clear();
    for (std::size_t k = 0; k < marks.size(); ++k)
      if (marks[k] != 0)
        {
          if (ranges.empty() || ranges.back().end < k * chunk)
            ranges.push_back({k * chunk, 0});
          ranges.back().end = std::min((k + 1) * chunk, n_cells);
          marks[k]          = 0;
        }
  }

  void
  LineSupport::update(const double *const density)
  {
    if (steps_left == 0)
      {
        for (const Interval &interval : ranges)
          for (std::size_t begin = interval.begin; begin < interval.end;
               begin += chunk)
            if (density[begin] > threshold ||
                kernels::extrema(density + begin,
                                 std::min(chunk, n_cells - begin))
                    .highest > threshold)
              mark(begin - std::min(begin, chunk), begin + 2 * chunk);
        collect_marks();
        steps_left = period;
      }
    --steps_left;
  }

  void
  LineSupport::serialize(Archive &archive)
  {
    // Loading does not communicate.
    std::vector<double> ends;
    for (const Interval &interval : ranges)
      ends.insert(ends.end(),
                  {static_cast<double>(first_cell + interval.begin),
                   static_cast<double>(first_cell + interval.end)});
    if (!archive.is_loading())
      ends = communicator.concatenate(ends);
    archive.numbers("support", ends);
    archive.number("support steps left", steps_left);
    if (!archive.is_loading())
      return;

    const auto local = [&](const double cell) {
      return static_cast<std::size_t>(
        std::clamp<double>(cell - first_cell, 0, n_cells));
    };
    for (std::size_t k = 0; k + 1 < ends.size(); k += 2)
      if (ends[k] < ends[k + 1] && local(ends[k]) < local(ends[k + 1]))
        mark(local(ends[k]), local(ends[k + 1]));
    collect_marks();
  }
} // namespace coalesce

#pragma once

#include "kernels/blocks.h"

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace coalesce
{
  /// The parts of a formula that depend on the time alone. Interval arithmetic
  /// bounds them over a step, and so finds what samples at its two ends would
  /// miss.
  class TimeCourse
  {
  public:
    /// A value that is computed from earlier ones. Without `inputs` it is a
    /// constant, or else the time.
    struct Node
    {
      std::optional<double>    constant  = {};
      std::vector<std::size_t> inputs    = {};
      kernels::Operation       operation = kernels::Operation::add;

      /// If there is one, this function takes the place of the operation.
      std::string name = {};

      /// Whether the rest of the formula reads it.
      bool is_result = false;
    };

    explicit TimeCourse(std::vector<Node> nodes)
      : nodes(std::move(nodes))
    {}

    /// The time at which a step from @p start to @p end should stop: just
    /// before or after a jump, or at an extremum. It is @p end if there is
    /// none.
    double
    next_stop(double start, double end) const;

    /// Whether a result can take more than one value between the two times.
    bool
    can_change(double start, double end) const;

  private:
    using Range = kernels::Extrema;

    /// Those of all nodes.
    std::vector<Range>
    ranges(double start, double end) const;

    /// The first interval of at most this @p width in which a node jumps.
    std::optional<Range>
    find_jump(double start, double end, double width) const;

    /// Where @p sign times a @p node is highest, if that is clearly above both
    /// ends.
    std::optional<double>
    find_peak(std::size_t node, double sign, double start, double end) const;

    std::vector<Node> nodes;
  };
} // namespace coalesce

#pragma once

#include "base/formula_graph.h"

namespace coalesce
{
  /// How a formula changes with the time, which is its last variable. Interval
  /// arithmetic bounds each of its parts over a step, and so finds what samples
  /// at the two ends would miss.
  class TimeCourse
  {
  public:
    TimeCourse(FormulaGraph given, std::size_t n_variables);

    /// The time at which a step from @p start to @p end should stop. That is
    /// just before or after a jump, and so early that no part has a pulse
    /// within the step, or leaves its chord by more than the share @p bend of
    /// its size.
    double
    next_stop(double start, double end, double bend) const;

    /// Whether a part has a pulse or a period that equal steps like this one
    /// would sample at under some three points.
    bool
    is_undersampled(double start, double end) const;

    /// Whether the formula can take more than one value between the two times,
    /// all else being held.
    bool
    can_change(double start, double end) const;

    /// Whether it has a jump that reaches different points at different times.
    bool
    has_moving_jump() const
    {
      return jumps_locally.back();
    }

    /// Whether the times of pulses can depend on the place or the state, as in
    /// exp(-(x - t)^2). If so, the caller sets the `samples`.
    const bool needs_samples;

    /// The values of all variables at the points where the formula is studied.
    std::vector<std::vector<double>> samples;

  private:
    using Range = FormulaGraph::Range;

    /// Those of all nodes. They last until the next call.
    const std::vector<double> &
    values(std::size_t sample, double time) const;

    const std::vector<Range> &
    ranges(std::size_t sample, double start, double end) const;

    /// The first interval of at most this @p width in which a part in t alone
    /// jumps.
    std::optional<Range>
    find_jump(double start, double end, double width) const;

    /// The largest magnitude of each node near a step.
    std::vector<double>
    sizes_near(double start, double end) const;

    bool
    is_bent(double                     start,
            double                     end,
            const std::vector<double> &sizes,
            double                     bend) const;

    /// Whether a node leaves the range of its two ends by more than the @p
    /// margin times its size.
    bool
    has_pulse(double                     start,
              double                     end,
              const std::vector<double> &sizes,
              double                     margin) const;

    const FormulaGraph formula;

    /// The nodes that are studied; and those in t alone that others read.
    std::vector<std::size_t> watched;
    std::vector<std::size_t> results;

    /// For each node, whether it can jump at other times in other places.
    std::vector<bool> jumps_locally;

    mutable std::vector<double> point;
    mutable std::vector<double> node_values;
    mutable std::vector<Range>  box;
    mutable std::vector<Range>  node_ranges;
  };
} // namespace coalesce

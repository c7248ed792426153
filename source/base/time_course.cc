#include "base/time_course.h"

#include "base/functions.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <set>

namespace coalesce
{
  namespace
  {
    using kernels::Operation;
    using Range = kernels::Extrema;

    constexpr Range unbounded = {-HUGE_VAL, HUGE_VAL};

    bool
    holds(const Range &range, const double value)
    {
      return range.lowest <= value && value <= range.highest;
    }

    /// The values that the ends of an interval do not bound: where the argument
    /// is zero, and at the crests of the trigonometric functions.
    std::vector<double>
    critical_points(const std::string &name, const Range &x)
    {
      std::vector<double> points = {x.lowest, x.highest};
      if (holds(x, 0))
        points.push_back(0);
      for (int k = 0; k < 4 && (name == "sin" || name == "cos"); ++k)
        if (const double point = (std::ceil(x.lowest / M_PI_2) + k) * M_PI_2;
            holds(x, point))
          points.push_back(point);
      return points;
    }

    /// Each operation is monotone in each input between its critical_points(),
    /// but for poles and equality. Bessel's functions are only sampled there.
    Range
    range_of(const TimeCourse::Node &node, const std::vector<Range> &known)
    {
      const Range &a = known[node.inputs.front()];
      const Range &b =
        known[node.inputs[std::min<std::size_t>(node.inputs.size() - 1, 1)]];
      const Range &c           = known[node.inputs.back()];
      const bool   is_function = !node.name.empty();
      if (node.name == "tan" && std::floor(a.lowest / M_PI + 0.5) !=
                                  std::floor(a.highest / M_PI + 0.5))
        return unbounded;
      if (node.operation == Operation::divide && holds(b, 0) &&
          b.lowest < b.highest)
        return unbounded;

      Range result;
      for (const double x : critical_points(node.name, a))
        for (const double y : critical_points("", b))
          for (const double z : {c.lowest, c.highest})
            {
              double value = 0;
              if (!is_function)
                kernels::operate(node.operation, &x, &y, &z, 1, &value);
              else
                value = node.inputs.size() == 1 ?
                          unary_functions().at(node.name)(x) :
                          binary_functions().at(node.name)(x, y);
              result = {std::fmin(result.lowest, value),
                        std::fmax(result.highest, value)};
            }

      // A square is never negative.
      if (node.operation == Operation::multiply &&
          node.inputs[0] == node.inputs[1])
        result.lowest = std::max(result.lowest, 0.);
      return result.lowest <= result.highest ? result : unbounded;
    }

    bool
    can_jump(const TimeCourse::Node &node)
    {
      static const std::set<std::string> steps = {
        "floor", "ceil", "round", "int", "sign"};
      return node.operation == Operation::less ||
             node.operation == Operation::less_or_equal ||
             steps.count(node.name) > 0;
    }
  } // namespace

  std::vector<Range>
  TimeCourse::ranges(const double start, const double end) const
  {
    std::vector<Range> known;
    known.reserve(nodes.size());
    for (const Node &node : nodes)
      known.push_back(node.constant ? Range{*node.constant, *node.constant} :
                      node.inputs.empty() ? Range{start, end} :
                                            range_of(node, known));
    return known;
  }

  bool
  TimeCourse::can_change(const double start, const double end) const
  {
    const std::vector<Range> known = ranges(start, end);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (nodes[k].is_result && known[k].lowest != known[k].highest)
        return true;
    return false;
  }

  std::optional<Range>
  TimeCourse::find_jump(const double start,
                        const double end,
                        const double width) const
  {
    // Bounds that never get tight, as those of t - t < 0, must not take for
    // ever.
    constexpr unsigned int most_intervals = 500;

    const auto jumps = [&](const std::vector<Range> &first,
                           const std::vector<Range> &last) {
      for (std::size_t k = 0; k < nodes.size(); ++k)
        if (can_jump(nodes[k]) && first[k].lowest != last[k].highest)
          return true;
      return false;
    };
    std::vector<Range> pending = {{start, end}};
    for (unsigned int count = 0; count < most_intervals && !pending.empty();
         ++count)
      {
        const auto [from, to] = pending.back();
        pending.pop_back();
        if (const std::vector<Range> known = ranges(from, to);
            !jumps(known, known))
          continue;
        if (to - from > width)
          pending.insert(pending.end(),
                         {{(from + to) / 2, to}, {from, (from + to) / 2}});
        else if (jumps(ranges(from, from), ranges(to, to)))
          return Range{from, to};
      }
    return {};
  }

  std::optional<double>
  TimeCourse::find_peak(const std::size_t node,
                        const double      sign,
                        const double      start,
                        const double      end) const
  {
    // A peak that is only this much higher than an end shows there well enough.
    constexpr double margin = 0.05;

    // Branch and bound halves the most promising interval. This is enough to
    // place a peak to the precision of the time.
    constexpr unsigned int most_intervals = 100;

    const auto highest = [&](const double from, const double to) {
      const Range range = ranges(from, to)[node];
      return sign > 0 ? range.highest : -range.lowest;
    };
    const double at_ends = std::max(highest(start, start), highest(end, end));
    double       best    = at_ends + margin * std::abs(at_ends);
    std::optional<double> peak;

    std::priority_queue<std::tuple<double, double, double>> pending;
    pending.emplace(highest(start, end), start, end);
    for (unsigned int count = 0;
         count < most_intervals && std::get<0>(pending.top()) > best;
         ++count)
      {
        const auto [bound, from, to] = pending.top();
        const double middle          = (from + to) / 2;
        pending.pop();
        pending.emplace(highest(from, middle), from, middle);
        pending.emplace(highest(middle, to), middle, to);
        if (const double value = highest(middle, middle); value > best)
          {
            best = value;
            peak = middle;
          }
      }
    return peak;
  }

  double
  TimeCourse::next_stop(const double start, double end) const
  {
    // What happens in so short a part of the step has no weight, and a still
    // shorter one would be lost in the rounding of the time.
    const double width = std::max(1e-7 * (end - start), 1e-11 * end);

    if (const std::optional<Range> jump = find_jump(start, end, width))
      end = jump->lowest - start > width ? jump->lowest : jump->highest;
    for (std::size_t k = 0; k < nodes.size(); ++k)
      for (const double sign : {1, -1})
        if (const std::optional<double> peak =
              nodes[k].is_result ? find_peak(k, sign, start, end) :
                                   std::nullopt;
            peak && *peak - start > width)
          end = *peak;
    return end;
  }
} // namespace coalesce

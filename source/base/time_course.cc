#include "base/time_course.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace coalesce
{
  namespace
  {
    /// Bounds that never get tight, as those of t - t, must not take for ever.
    constexpr unsigned int most_intervals = 500;

    /// Where an interval is cut. No period divides both of its parts.
    constexpr double golden_section = 0.381966011250105;

    bool
    is_in_time_alone(const FormulaGraph::Node &node)
    {
      return node.dependence == FormulaGraph::on_time;
    }
  } // namespace

  TimeCourse::TimeCourse(FormulaGraph given, const std::size_t n_variables)
    : needs_samples(
        given.is_sharp_in(FormulaGraph::on_time | FormulaGraph::on_place) ||
        given.is_sharp_in(FormulaGraph::on_time | FormulaGraph::on_state))
    , samples(1, std::vector<double>(n_variables))
    , formula(std::move(given))
    , jumps_locally(formula.nodes.size())
  {
    for (std::size_t k = 0; k < formula.nodes.size(); ++k)
      {
        const FormulaGraph::Node &node = formula.nodes[k];
        if ((node.dependence & FormulaGraph::on_time) == 0)
          continue;
        jumps_locally[k] = node.is_switch && !is_in_time_alone(node);
        for (const std::size_t input : node.inputs)
          {
            jumps_locally[k] = jumps_locally[k] || jumps_locally[input];
            if (is_in_time_alone(formula.nodes[input]) &&
                !is_in_time_alone(node))
              results.push_back(input);
          }

        // Steps that resolve some smooth parts resolve their sums and products.
        if ((node.is_sharp || jumps_locally[k]) &&
            (is_in_time_alone(node) || needs_samples) &&
            (node.dependence & FormulaGraph::on_code) == 0)
          watched.push_back(k);
      }
    if (is_in_time_alone(formula.nodes.back()))
      results.push_back(formula.nodes.size() - 1);
  }

  const std::vector<double> &
  TimeCourse::values(const std::size_t sample, const double time) const
  {
    point        = samples[sample];
    point.back() = time;
    formula.evaluate(point,
                     node_values,
                     needs_samples ? FormulaGraph::on_anything :
                                     FormulaGraph::on_time);
    return node_values;
  }

  const std::vector<TimeCourse::Range> &
  TimeCourse::ranges(const std::size_t sample,
                     const double      start,
                     const double      end) const
  {
    box.clear();
    for (const double value : samples[sample])
      box.push_back({value, value});
    box.back() = {start, end};
    formula.bound(box,
                  node_ranges,
                  needs_samples ? FormulaGraph::on_anything :
                                  FormulaGraph::on_time);
    return node_ranges;
  }

  bool
  TimeCourse::can_change(const double start, const double end) const
  {
    const std::vector<Range> &known = ranges(0, start, end);
    return std::any_of(results.begin(),
                       results.end(),
                       [&](const std::size_t k) {
                         return known[k].lowest != known[k].highest;
                       });
  }

  std::optional<TimeCourse::Range>
  TimeCourse::find_jump(const double start,
                        const double end,
                        const double width) const
  {
    const auto any_switch = [&](const auto &differs) {
      return std::any_of(
        watched.begin(), watched.end(), [&](const std::size_t k) {
          return formula.nodes[k].is_switch && !jumps_locally[k] && differs(k);
        });
    };
    if (!any_switch([](std::size_t /*k*/) { return true; }))
      return {};

    std::vector<Range> pending = {{start, end}};
    for (unsigned int count = 0; count < most_intervals && !pending.empty();
         ++count)
      {
        const auto [from, to] = pending.back();
        pending.pop_back();
        const std::vector<Range> &known = ranges(0, from, to);
        if (!any_switch([&](const std::size_t k) {
              return known[k].lowest != known[k].highest;
            }))
          continue;
        if (to - from > width)
          {
            pending.insert(pending.end(),
                           {{(from + to) / 2, to}, {from, (from + to) / 2}});
            continue;
          }
        const std::vector<double>  first = values(0, from);
        const std::vector<double> &last  = values(0, to);
        if (any_switch(
              [&](const std::size_t k) { return first[k] != last[k]; }))
          return Range{from, to};
      }
    return {};
  }

  std::vector<double>
  TimeCourse::sizes_near(const double start, const double end) const
  {
    // Beside the values so many steps away, a zero of a smooth function and the
    // far tail of a pulse are small, and need no short steps.
    constexpr double steps_away = 4;

    const double        reach = steps_away * (end - start);
    std::vector<double> sizes(formula.nodes.size());
    for (std::size_t sample = 0; sample < samples.size(); ++sample)
      for (const double time : {start - reach, start, end, end + reach})
        {
          const std::vector<double> &known = values(sample, time);
          for (const std::size_t k : watched)
            if (std::isfinite(known[k]))
              sizes[k] = std::max(sizes[k], std::abs(known[k]));
        }
    return sizes;
  }

  bool
  TimeCourse::is_bent(const double               start,
                      const double               end,
                      const std::vector<double> &sizes,
                      const double               bend) const
  {
    // A front that passes a sample or two is no reason for short steps, but one
    // that passes many at once is.
    constexpr double bend_of_fronts = 0.1;

    // The tail of a pulse needs no steps of its own once it is this far below
    // the peak, which is at most so many steps away.
    constexpr double negligible_share = 1e-8;
    constexpr double steps_to_peak    = 1e3;

    std::vector<double> sums(sizes.size());
    for (std::size_t sample = 0; sample < samples.size(); ++sample)
      {
        const double              reach = steps_to_peak * (end - start);
        const std::vector<Range> &nearby =
          ranges(sample, start - reach, end + reach);
        const std::vector<double>  first = values(sample, start);
        const std::vector<double>  last  = values(sample, end);
        const std::vector<double> &inner =
          values(sample, start + golden_section * (end - start));
        for (const std::size_t k : watched)
          {
            // A wave counts with its curvature at a crest, which makes its
            // steps equal.
            const std::size_t phase = formula.nodes[k].inputs[0];
            const double      misfit =
              formula.nodes[k].is_wave ?
                     sizes[k] * std::pow(last[phase] - first[phase], 2) / 8 :
                     std::abs(inner[k] - first[k] -
                         golden_section * (last[k] - first[k]));
            const double peak = std::max(-nearby[k].lowest, nearby[k].highest);
            if (std::isfinite(misfit) &&
                (std::isinf(peak) || misfit > negligible_share * bend * peak))
              sums[k] += misfit;
          }
      }
    return std::any_of(
      watched.begin(), watched.end(), [&](const std::size_t k) {
        return sums[k] > (jumps_locally[k] ? bend_of_fronts : bend) * sizes[k] *
                           samples.size();
      });
  }

  bool
  TimeCourse::has_pulse(const double               start,
                        const double               end,
                        const std::vector<double> &sizes,
                        const double               margin) const
  {
    std::vector<Range> allowed(sizes.size());
    const auto         any_outside = [&](const auto &range) {
      return std::any_of(watched.begin(),
                         watched.end(),
                         [&](const std::size_t k) {
                           return range(k).lowest < allowed[k].lowest ||
                                  range(k).highest > allowed[k].highest;
                         });
    };

    for (std::size_t sample = 0; sample < samples.size(); ++sample)
      {
        const std::vector<double>  first = values(sample, start);
        const std::vector<double> &last  = values(sample, end);
        for (const std::size_t k : watched)
          allowed[k] = {std::min(first[k], last[k]) - margin * sizes[k],
                        std::max(first[k], last[k]) + margin * sizes[k]};

        // The bounds may be too wide. So they only guide the search, and a
        // value decides.
        std::deque<Range> pending = {{start, end}};
        for (unsigned int count = 0; count < most_intervals && !pending.empty();
             ++count, pending.pop_front())
          {
            const auto [from, to]            = pending.front();
            const std::vector<Range> &bounds = ranges(sample, from, to);
            if (!any_outside([&](const std::size_t k) { return bounds[k]; }))
              continue;
            const double cut = from + golden_section * (to - from);
            const std::vector<double> &found = values(sample, cut);
            if (any_outside([&](const std::size_t k) {
                  return Range{found[k], found[k]};
                }))
              return true;
            if (from < cut && cut < to)
              pending.insert(pending.end(), {{from, cut}, {cut, to}});
          }
      }
    return false;
  }

  double
  TimeCourse::next_stop(const double start, double end, const double bend) const
  {
    // A peak that is only this much higher than an end shows there well enough.
    constexpr double margin = 0.05;

    if (watched.empty() || !can_change(start, end))
      return end;

    // A shorter step would be lost in the rounding of the time.
    const double width = 1e-11 * end;
    if (const std::optional<Range> jump = find_jump(start, end, width))
      {
        if (jump->lowest - start <= 2 * width)
          return jump->highest;
        end = jump->lowest;
      }

    for (; end - start > 2 * width; end = (start + end) / 2)
      if (const std::vector<double> sizes = sizes_near(start, end);
          !is_bent(start, end, sizes, bend) &&
          !has_pulse(start, end, sizes, margin))
        break;
    return end;
  }

  bool
  TimeCourse::is_undersampled(const double start, const double end) const
  {
    // A sine does this with under ten steps in a period.
    constexpr double margin = 0.5;

    const double from = std::max(2 * start - end, 0.);
    const double to   = 2 * end - start;
    return !watched.empty() && can_change(from, to) &&
           has_pulse(from, to, sizes_near(from, to), margin);
  }
} // namespace coalesce

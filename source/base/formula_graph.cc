#include "base/formula_graph.h"

#include <boost/container/static_vector.hpp>

#include <algorithm>
#include <cmath>
#include <set>

namespace coalesce
{
  namespace
  {
    using kernels::Operation;
    using Node  = FormulaGraph::Node;
    using Range = FormulaGraph::Range;

    constexpr Range unbounded = {-HUGE_VAL, HUGE_VAL};

    bool
    holds(const Range &range, const double value)
    {
      return range.lowest <= value && value <= range.highest;
    }

    /// The input with this @p index, or else the last.
    std::size_t
    input_of(const Node &node, const std::size_t index)
    {
      return node.inputs[std::min(index, node.inputs.size() - 1)];
    }

    double
    value_of(const Node &node, const double a, const double b, const double c)
    {
      if (node.function)
        return node.unary != nullptr ? node.unary(a) : node.binary(a, b);
      double value = 0;
      kernels::operate(node.operation, &a, &b, &c, 1, &value);
      return value;
    }

    /// Where an operation can be extreme in one input: at the ends of its
    /// range, at zero, and at the crests of a sine or a cosine.
    boost::container::static_vector<double, 7>
    critical_points(const Range &x, const bool has_crests)
    {
      boost::container::static_vector<double, 7> points = {x.lowest};
      if (!(x.lowest < x.highest))
        return points;
      points.push_back(x.highest);
      if (holds(x, 0))
        points.push_back(0);
      for (int k = 0; k < 4 && has_crests; ++k)
        if (const double point = (std::ceil(x.lowest / M_PI_2) + k) * M_PI_2;
            holds(x, point))
          points.push_back(point);
      return points;
    }

    /// The range of a @p node, if it is not monotone between the
    /// critical_points() of its inputs @p a and @p b.
    std::optional<Range>
    exceptional_range(const Node &node, const Range &a, const Range &b)
    {
      // Over less than this, the ends show what Bessel's functions do.
      constexpr double short_argument = 0.25;

      const bool is_long = b.highest - b.lowest > short_argument;
      if ((node.name == "tan" && std::floor(a.lowest / M_PI + 0.5) !=
                                   std::floor(a.highest / M_PI + 0.5)) ||
          (node.operation == Operation::divide && holds(b, 0) &&
           b.lowest < b.highest) ||
          (is_long && (node.name == "besselj" || node.name == "bessely")))
        return unbounded;
      if (node.name == "atan2" && a.lowest < 0 && a.highest >= 0 &&
          b.lowest < 0)
        return Range{-M_PI, M_PI};
      if ((node.operation == Operation::equal ||
           node.operation == Operation::unequal) &&
          a.lowest <= b.highest && b.lowest <= a.highest &&
          (a.lowest < a.highest || b.lowest < b.highest))
        return Range{0, 1};
      return {};
    }

    Range
    range_of(const Node &node, const std::vector<Range> &known)
    {
      const Range &a = known[node.inputs[0]];
      const Range  b = node.inputs.size() > 1 ? known[node.inputs[1]] : Range{};
      const Range  c = node.inputs.size() > 2 ? known[node.inputs[2]] : Range{};
      if (const std::optional<Range> range = exceptional_range(node, a, b))
        return *range;

      const bool has_crests = node.name == "sin" || node.name == "cos";
      if (has_crests && !(a.highest - a.lowest < 2 * M_PI))
        return {-1, 1};
      Range result;
      for (const double x : critical_points(a, has_crests))
        for (const double y : critical_points(b, false))
          for (const double z : critical_points(c, false))
            {
              const double value = value_of(node, x, y, z);
              result             = {std::fmin(result.lowest, value),
                                    std::fmax(result.highest, value)};
            }

      // A square is never negative.
      if (node.operation == Operation::multiply &&
          node.inputs[0] == node.inputs[1] && !holds(a, 0))
        result.lowest = std::min(a.lowest * a.lowest, a.highest * a.highest);
      else if (node.operation == Operation::multiply &&
               node.inputs[0] == node.inputs[1])
        result.lowest = 0;
      return result.lowest <= result.highest ? result : unbounded;
    }
  } // namespace

  std::size_t
  FormulaGraph::add(Node node)
  {
    static const std::set<std::string> steps = {
      "floor", "ceil", "round", "int", "sign"};
    node.is_switch = node.operation == Operation::less ||
                     node.operation == Operation::less_or_equal ||
                     steps.count(node.name) > 0;
    for (const std::size_t input : node.inputs)
      node.dependence |= nodes[input].dependence;
    if (node.function && node.name.empty())
      node.dependence |= on_code;
    else if (node.function && node.inputs.size() == 1)
      node.unary = unary_functions().at(node.name);
    else if (node.function)
      node.binary = binary_functions().at(node.name);
    nodes.push_back(std::move(node));
    return nodes.size() - 1;
  }

  FormulaGraph
  FormulaGraph::part(const std::size_t index) const
  {
    std::vector<bool> is_needed(index + 1);
    is_needed[index] = true;
    for (std::size_t k = index + 1; k-- > 0;)
      for (const std::size_t input : nodes[k].inputs)
        is_needed[input] = is_needed[input] || is_needed[k];

    FormulaGraph             result;
    std::vector<std::size_t> new_indices(index + 1);
    for (std::size_t k = 0; k <= index; ++k)
      if (is_needed[k])
        {
          new_indices[k] = result.nodes.size();
          for (std::size_t &input : result.nodes.emplace_back(nodes[k]).inputs)
            input = new_indices[input];
        }
    return result;
  }

  bool
  FormulaGraph::is_sharp_in(const unsigned int dependence) const
  {
    const auto depends = [&](const std::size_t k) {
      return (nodes[k].dependence & (dependence | on_code)) == dependence;
    };
    return std::any_of(nodes.begin(), nodes.end(), [&](const Node &node) {
      if ((node.dependence & on_code) != 0)
        return false;
      switch (node.operation)
        {
          case Operation::divide:
            return depends(node.inputs[1]);
          case Operation::select:
            return depends(node.inputs[0]);
          case Operation::add:
          case Operation::subtract:
          case Operation::multiply:
          case Operation::negate:
            if (!node.function)
              return false;
            [[fallthrough]];
          default:
            return (node.dependence & dependence) == dependence;
        }
    });
  }

  void
  FormulaGraph::evaluate(const std::vector<double> &variables,
                         std::vector<double>       &values,
                         const unsigned int         known) const
  {
    values.resize(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (const Node &node = nodes[k];
          (node.dependence & (~known | on_code)) != 0)
        values[k] = NAN;
      else
        values[k] = node.constant ? *node.constant :
                    node.variable ? variables[*node.variable] :
                                    value_of(node,
                                             values[node.inputs[0]],
                                             values[input_of(node, 1)],
                                             values[input_of(node, 2)]);
  }

  void
  FormulaGraph::bound(const std::vector<Range> &variables,
                      std::vector<Range>       &ranges,
                      const unsigned int        known) const
  {
    ranges.resize(nodes.size());
    for (std::size_t k = 0; k < nodes.size(); ++k)
      if (const Node &node = nodes[k];
          (node.dependence & (~known | on_code)) != 0)
        ranges[k] = unbounded;
      else
        ranges[k] = node.constant ? Range{*node.constant, *node.constant} :
                    node.variable ? variables[*node.variable] :
                                    range_of(node, ranges);
  }
} // namespace coalesce

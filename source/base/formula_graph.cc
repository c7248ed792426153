#include "base/formula_graph.h"

#include <boost/container/static_vector.hpp>

#include <algorithm>
#include <cmath>
#include <cstring>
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

      // Most nodes are of these two kinds, and the call costs ten times as
      // much.
      if (node.operation == Operation::add)
        return a + b;
      if (node.operation == Operation::multiply)
        return a * b;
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
      if (!node.function && node.operation == Operation::add)
        return {a.lowest + b.lowest, a.highest + b.highest};
      if (node.operation == Operation::subtract)
        return {a.lowest - b.highest, a.highest - b.lowest};
      if (const std::optional<Range> range =
            node.is_sharp ? exceptional_range(node, a, b) : std::nullopt)
        return *range;

      if (node.is_wave && !(a.highest - a.lowest < 2 * M_PI))
        return {-1, 1};
      Range result;
      for (const double x : critical_points(a, node.is_wave))
        for (const double y : critical_points(b, false))
          for (const double z : critical_points(c, false))
            {
              const double value = value_of(node, x, y, z);
              result             = {std::fmin(result.lowest, value),
                                    std::fmax(result.highest, value)};
            }

      // A square is never negative.
      if (node.operation == Operation::multiply &&
          node.inputs[0] == node.inputs[1])
        result.lowest = std::pow(std::clamp(0., a.lowest, a.highest), 2);
      return result.lowest <= result.highest ? result : unbounded;
    }
  } // namespace

  std::size_t
  FormulaGraph::add(Node node)
  {
    if (!node.variable && (!node.function || !node.name.empty()))
      {
        std::uint64_t bits     = 0;
        const double  constant = node.constant.value_or(0);
        std::memcpy(&bits, &constant, sizeof(bits));
        if (const auto [entry, is_new] = known_nodes.try_emplace(
              {node.operation, node.inputs, node.name, bits}, nodes.size());
            !is_new)
          return entry->second;
      }

    static const std::set<std::string> steps = {
      "floor", "ceil", "round", "int", "sign"};
    node.is_switch = node.operation == Operation::less ||
                     node.operation == Operation::less_or_equal ||
                     steps.count(node.name) > 0;
    node.is_wave  = node.name == "sin" || node.name == "cos";
    node.is_sharp = node.function || (node.operation != Operation::add &&
                                      node.operation != Operation::subtract &&
                                      node.operation != Operation::multiply &&
                                      node.operation != Operation::negate &&
                                      (node.operation != Operation::divide ||
                                       !nodes[node.inputs[1]].constant));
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
    return std::any_of(nodes.begin(), nodes.end(), [&](const Node &node) {
      // A quotient is linear in its numerator, and a choice in its branches.
      const Node &operand =
        node.operation == Operation::divide ? nodes[node.inputs[1]] :
        node.operation == Operation::select ? nodes[node.inputs[0]] :
                                              node;
      return node.is_sharp && (node.dependence & on_code) == 0 &&
             (operand.dependence & dependence) == dependence;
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

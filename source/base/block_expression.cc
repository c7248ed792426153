#include "base/block_expression.h"


#include <algorithm>
#include <boost/container/small_vector.hpp>
#include <cmath>
#include <set>

namespace coalesce
{
  BlockExpression::BlockExpression(std::vector<Variable> variables,
                                   const std::size_t     n_points)
    : n_points(n_points)
  {
    for (std::size_t k = 0; k < variables.size(); ++k)
      {
        auto &[name, kind, values] = variables[k];
        Operand &operand = names[name] = {kind, nullptr, k};
        if (kind == Kind::fixed)
          operand.values = std::make_shared<AlignedArray>(std::move(values));
        if (kind == Kind::uniform)
          {
            operand.values = std::make_shared<AlignedArray>(block_size, NAN);
            uniform_variables.push_back(operand);
          }
      }
  }

  BlockExpression::Operand
  BlockExpression::constant(const double value)
  {
    return {Kind::constant, std::make_shared<AlignedArray>(block_size, value)};
  }

  BlockExpression::Operand
  BlockExpression::apply(const kernels::Operation operation,
                         std::vector<Operand>     inputs)
  {
    return add({operation, std::move(inputs)});
  }

  BlockExpression::Operand
  BlockExpression::call(Function function, std::vector<Operand> inputs)
  {
    return add(
      {{}, std::move(inputs), std::move(function), "", {Kind::varying}});
  }

  const double *
  BlockExpression::address(const Operand             &operand,
                           const double *const *const arguments,
                           const std::size_t          first)
  {
    if (!operand.values)
      return arguments[operand.argument];
    return operand.values->data() + (operand.kind == Kind::fixed ? first : 0);
  }

  void
  BlockExpression::Instruction::execute(const double *const *const arguments,
                                        const std::size_t          first,
                                        const std::size_t          count,
                                        double *const              result) const
  {
    boost::container::small_vector<const double *, 4> x(
      std::max<std::size_t>(inputs.size(), 3));
    for (std::size_t k = 0; k < inputs.size(); ++k)
      x[k] = address(inputs[k], arguments, first);

    if (function)
      function(x.data(), first, count, result);
    else
      kernels::operate(operation, x[0], x[1], x[2], count, result);
  }

  BlockExpression::Operand
  BlockExpression::add(Instruction instruction)
  {
    Kind &kind = instruction.output.kind;
    for (const Operand &input : instruction.inputs)
      if (input.kind != Kind::constant)
        kind = kind == Kind::constant || kind == input.kind ? input.kind :
                                                              Kind::varying;

    instruction.output.values = std::make_shared<AlignedArray>(
      kind == Kind::fixed ? n_points : block_size);
    AlignedArray &values = *instruction.output.values;
    if (kind == Kind::constant)
      {
        instruction.execute(nullptr, 0, 1, values.data());
        std::fill(values.begin() + 1, values.end(), values[0]);
      }
    else if (kind == Kind::fixed)
      for (std::size_t first = 0; first < n_points; first += block_size)
        instruction.execute(nullptr,
                            first,
                            std::min(block_size, n_points - first),
                            &values[first]);
    else
      (kind == Kind::uniform ? uniform_instructions : varying_instructions)
        .push_back(instruction);
    return instruction.output;
  }

  void
  BlockExpression::follow_uniform_variables(
    const double *const *const arguments)
  {
    bool has_changed = false;
    for (const Operand &variable : uniform_variables)
      if (const double value = *arguments[variable.argument];
          value != variable.values->front())
        {
          std::fill(variable.values->begin(), variable.values->end(), value);
          has_changed = true;
        }
    if (!has_changed)
      return;

    for (const Instruction &instruction : uniform_instructions)
      {
        AlignedArray &values = *instruction.output.values;
        instruction.execute(arguments, 0, 1, values.data());
        std::fill(values.begin() + 1, values.end(), values[0]);
      }
  }

  std::vector<BlockExpression::Instruction>
  BlockExpression::needed_for(const Operand &operand) const
  {
    std::set<const AlignedArray *> needed = {operand.values.get()};
    std::vector<Instruction>       instructions;
    for (auto last = varying_instructions.rbegin();
         last != varying_instructions.rend();
         ++last)
      if (needed.count(last->output.values.get()) > 0)
        {
          instructions.push_back(*last);
          for (const Operand &input : last->inputs)
            needed.insert(input.values.get());
        }
    std::reverse(instructions.begin(), instructions.end());
    return instructions;
  }

  FormulaGraph
  BlockExpression::graph_of(
    const Operand                               &operand,
    const std::vector<FormulaGraph::Dependence> &dependences) const
  {
    FormulaGraph graph;
    for (std::size_t k = 0; k < dependences.size(); ++k)
      graph.add_variable(k, dependences[k]);

    std::map<const AlignedArray *, std::size_t> outputs;
    const auto node_of = [&](const Operand &value) {
      return !value.values ? value.argument :
             value.kind == Kind::constant ?
                             graph.add_constant(value.values->front()) :
                             outputs.at(value.values.get());
    };
    for (const auto &[operation, inputs, function, name, output] :
         needed_for(operand))
      {
        std::vector<std::size_t> nodes(inputs.size());
        std::transform(inputs.begin(), inputs.end(), nodes.begin(), node_of);
        outputs[output.values.get()] =
          graph.add({operation, nodes, function, name});
      }
    const std::size_t result = node_of(operand);
    return graph.part(result);
  }

  BlockExpression::Operand
  BlockExpression::compile(const FormulaGraph &graph)
  {
    std::map<std::size_t, Operand> variables;
    for (const auto &[name, operand] : names)
      variables[operand.argument] = operand;

    std::vector<Operand> operands;
    for (const FormulaGraph::Node &node : graph.nodes)
      {
        std::vector<Operand> inputs;
        inputs.reserve(node.inputs.size());
        for (const std::size_t input : node.inputs)
          inputs.push_back(operands[input]);
        operands.push_back(
          node.constant ?
            constant(*node.constant) :
          node.variable ?
            variables.at(*node.variable) :
          node.function && node.name.empty() ?
            call(node.function, inputs) :
            add({node.operation, inputs, node.function, node.name}));
      }
    return operands.back();
  }

  std::size_t
  BlockExpression::add_result(const Operand &operand)
  {
    // New uniform instructions have yet to run.
    for (const Operand &variable : uniform_variables)
      variable.values->front() = NAN;
    results.push_back({operand, needed_for(operand)});
    return results.size() - 1;
  }

  void
  BlockExpression::evaluate(const std::size_t          index,
                            const double *const *const arguments,
                            const std::size_t          first,
                            const std::size_t          count,
                            double *const              values)
  {
    follow_uniform_variables(arguments);
    const auto &[operand, instructions] = results[index];
    for (const Instruction &instruction : instructions)
      instruction.execute(arguments,
                          first,
                          count,
                          &instruction == &instructions.back() ?
                            values :
                            instruction.output.values->data());
    if (instructions.empty())
      std::copy_n(address(operand, arguments, first), count, values);
  }
} // namespace coalesce

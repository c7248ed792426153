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

  TimeCourse
  BlockExpression::time_course(const Operand &operand) const
  {
    std::vector<TimeCourse::Node>               nodes   = {{}};
    std::map<const AlignedArray *, std::size_t> indices = {
      {uniform_variables.at(0).values.get(), 0}};
    for (const Instruction &instruction : uniform_instructions)
      {
        TimeCourse::Node node = {
          {}, {}, instruction.operation, instruction.name};
        for (const Operand &input : instruction.inputs)
          {
            if (indices.emplace(input.values.get(), nodes.size()).second)
              nodes.push_back({input.values->front()});
            node.inputs.push_back(indices[input.values.get()]);
          }
        indices[instruction.output.values.get()] = nodes.size();
        nodes.push_back(node);
      }

    std::vector<Operand> read = {operand};
    for (const Instruction &instruction : needed_for(operand))
      read.insert(read.end(),
                  instruction.inputs.begin(),
                  instruction.inputs.end());
    for (const Operand &input : read)
      if (input.kind == Kind::uniform)
        nodes[indices.at(input.values.get())].is_result = true;
    return TimeCourse(std::move(nodes));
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

#pragma once

#include <coalesce/base/expression.h>

#include "base/aligned_array.h"
#include "base/formula_graph.h"

namespace coalesce
{
  /// Formulas and their derivatives, evaluated at many points, one operation at
  /// a time on a block of them. muparser takes some hundred times as long.
  /// Parts that depend on the place alone are evaluated once, and those that
  /// depend on the time alone once for each time.
  class BlockExpression
  {
  public:
    static constexpr std::size_t block_size = 512;

    enum class Kind
    {
      constant,
      /// One value for all points.
      uniform,
      /// A value for each point, which never changes.
      fixed,
      varying
    };

    struct Variable
    {
      std::string name;
      Kind        kind;

      /// Those of a fixed variable that the formula uses.
      AlignedArray values = {};
    };

    /// A variable, or a value that has been made from variables.
    struct Operand
    {
      Kind kind = Kind::constant;

      /// A block of values; or all, if they are fixed. Null for a varying
      /// variable.
      std::shared_ptr<AlignedArray> values = nullptr;

      /// The index of a variable.
      std::size_t argument = 0;
    };

    using Function = FormulaGraph::Function;

    BlockExpression(std::vector<Variable> variables, std::size_t n_points);

    /// The @p formula must have been compiled for the names of the variables.
    Operand
    parse(const Expression &formula);

    Operand
    variable(const std::string &name) const
    {
      return names.at(name);
    }

    static Operand
    constant(double value);

    /// One of the @p values for each point.
    static Operand
    fixed(const std::vector<double> &values)
    {
      return {Kind::fixed,
              std::make_shared<AlignedArray>(values.begin(), values.end())};
    }

    Operand
    apply(kernels::Operation operation, std::vector<Operand> inputs);

    /// The @p function is called in every evaluation, whatever its @p inputs.
    Operand
    call(Function function, std::vector<Operand> inputs);

    /// The derivative of an @p operand by the varying variable with this @p
    /// index, by the chain rule. Where a function has no formula for its own
    /// derivative, a difference quotient stands in.
    Operand
    differentiate(const Operand &operand, std::size_t index);

    /// Make an @p operand a result, and return the index of that.
    std::size_t
    add_result(const Operand &operand);

    /// The result with this @p index at @p count points from the @p first on;
    /// at most a block. For each variable, @p arguments points to its values
    /// there if it is varying, and to its value if it is uniform.
    void
    evaluate(std::size_t          index,
             const double *const *arguments,
             std::size_t          first,
             std::size_t          count,
             double              *values);

    /// The formula of an @p operand, if all variables are varying. They have
    /// these @p dependences.
    FormulaGraph
    graph_of(const Operand                               &operand,
             const std::vector<FormulaGraph::Dependence> &dependences) const;

    /// The result of a @p graph in the same variables.
    Operand
    compile(const FormulaGraph &graph);

  private:
    class Parser;

    struct Instruction
    {
      void
      execute(const double *const *arguments,
              std::size_t          first,
              std::size_t          count,
              double              *result) const;

      kernels::Operation   operation = kernels::Operation::add;
      std::vector<Operand> inputs    = {};

      /// If set, it takes the place of the operation. Those of formulas have a
      /// name.
      Function    function = nullptr;
      std::string name     = {};

      Operand output = {};
    };

    struct Result
    {
      Operand                  operand;
      std::vector<Instruction> instructions;
    };

    static const double *
    address(const Operand       &operand,
            const double *const *arguments,
            std::size_t          first);

    /// Execute the @p instruction now if that can be done, or else keep it.
    /// Returns its output.
    Operand
    add(Instruction instruction);

    /// The varying instructions that lead to an @p operand, in their order.
    std::vector<Instruction>
    needed_for(const Operand &operand) const;

    /// The derivative of an @p instruction by the input with this @p index.
    Operand
    partial_derivative(const Instruction &instruction, std::size_t index);

    /// A formula in the @p operands.
    Operand
    parse(const Expression &formula, std::map<std::string, Operand> operands);

    void
    follow_uniform_variables(const double *const *arguments);

    std::size_t                    n_points;
    std::map<std::string, Operand> names;
    std::vector<Operand>           uniform_variables;
    std::vector<Instruction>       uniform_instructions;
    std::vector<Instruction>       varying_instructions;
    std::vector<Result>            results;
  };
} // namespace coalesce

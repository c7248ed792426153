#include "base/block_expression.h"

#include "base/text.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  using kernels::Operation;

  /// Descends through muparser's grammar. Expression has already refused every
  /// mistake.
  class BlockExpression::Parser
  {
  public:
    Parser(BlockExpression      &program,
           const Expression     &formula,
           std::vector<Variable> variables)
      : program(program)
      , formula(formula)
      , text(formula.text())
    {
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
      for (std::size_t k = 0; k < variables.size(); ++k)
        if (auto &[name, kind, values] = variables[k]; formula.uses(name))
          {
            Operand &operand = names[name] = {kind, nullptr, k};
            if (kind == Kind::fixed)
              operand.values =
                std::make_shared<AlignedArray>(std::move(values));
            if (kind == Kind::uniform)
              {
                operand.values =
                  std::make_shared<AlignedArray>(block_size, NAN);
                program.uniform_variables.push_back(operand);
              }
          }
    }

    Operand
    choice()
    {
      Operand condition = chain(0);
      if (!accept("?"))
        return condition;
      const Operand yes = choice();
      accept(":");
      return apply(Operation::select, {condition, yes, choice()});
    }

  private:
    struct Infix
    {
      std::string_view sign;
      unsigned int     precedence;
      Operation        operation;
      bool             swaps_operands;
    };

    static constexpr std::array<Infix, 12> infixes = {
      {{"||", 0, Operation::either, false},
       {"&&", 1, Operation::both, false},
       {"<=", 2, Operation::less_or_equal, false},
       {">=", 2, Operation::less_or_equal, true},
       {"==", 2, Operation::equal, false},
       {"!=", 2, Operation::unequal, false},
       {"<", 2, Operation::less, false},
       {">", 2, Operation::less, true},
       {"+", 3, Operation::add, false},
       {"-", 3, Operation::subtract, false},
       {"*", 4, Operation::multiply, false},
       {"/", 4, Operation::divide, false}}};

    bool
    accept(const std::string_view sign)
    {
      const bool is_next = text.compare(at, sign.size(), sign) == 0;
      at += is_next ? sign.size() : 0;
      return is_next;
    }

    Operand
    apply(const Operation operation, std::vector<Operand> inputs)
    {
      return program.add({operation, nullptr, nullptr, std::move(inputs)});
    }

    static Operand
    constant(const double value)
    {
      return {Kind::constant,
              std::make_shared<AlignedArray>(block_size, value)};
    }

    /// Operands joined from the left by signs of at least this @p precedence.
    Operand
    chain(const unsigned int precedence)
    {
      Operand left = signed_power();
      while (true)
        {
          const auto *const infix = std::find_if(
            infixes.begin(), infixes.end(), [&](const Infix &candidate) {
              return candidate.precedence >= precedence &&
                     accept(candidate.sign);
            });
          if (infix == infixes.end())
            return left;
          const Operand right = chain(infix->precedence + 1);
          left                = infix->swaps_operands ?
                                  apply(infix->operation, {right, left}) :
                                  apply(infix->operation, {left, right});
        }
    }

    Operand
    signed_power()
    {
      if (accept("-"))
        return apply(Operation::negate, {signed_power()});
      if (accept("+"))
        return signed_power();
      Operand base = primary();
      return accept("^") || accept("**") ? power(base, signed_power()) : base;
    }

    /// std::pow takes as long as a hundred products.
    Operand
    power(const Operand &base, const Operand &exponent)
    {
      const double n =
        exponent.kind == Kind::constant ? exponent.values->front() : NAN;
      if (!(n >= 1 && n <= 64 && n == std::floor(n)))
        return program.add(
          {{}, nullptr, binary_functions().at("pow"), {base, exponent}});
      if (n == 1)
        return base;
      const Operand root   = power(base, constant(std::floor(n / 2)));
      Operand       square = apply(Operation::multiply, {root, root});
      return std::fmod(n, 2) == 0 ? square :
                                    apply(Operation::multiply, {square, base});
    }

    Operand
    primary()
    {
      if (accept("("))
        {
          Operand inner = choice();
          accept(")");
          return inner;
        }

      const std::size_t start     = at;
      const bool        is_number = is_digit(text[at]) || text[at] == '.';
      while (is_letter(text[at]) || is_digit(text[at]) || text[at] == '_' ||
             text[at] == '.' ||
             (is_number && (text[at] == '+' || text[at] == '-') &&
              is_letter(text[at - 1])))
        ++at;
      const std::string word = text.substr(start, at - start);
      if (accept("("))
        return call(word);
      if (const std::optional<double> number = to_number(word))
        return constant(*number);
      if (names.count(word) == 0)
        names[word] =
          constant(Expression(word, formula.constants()).compiled({})({}));
      return names[word];
    }

    Operand
    call(const std::string &function)
    {
      static const std::map<std::string, Operation> vectorised = {
        {"if", Operation::select},
        {"min", Operation::minimum},
        {"max", Operation::maximum},
        {"abs", Operation::absolute},
        {"sqrt", Operation::square_root}};

      std::vector<Operand> inputs;
      do
        inputs.push_back(choice());
      while (accept(","));
      accept(")");

      if (vectorised.count(function) > 0)
        return apply(vectorised.at(function), inputs);
      if (function == "pow")
        return power(inputs[0], inputs[1]);
      if (inputs.size() == 1)
        return program.add(
          {{}, unary_functions().at(function), nullptr, inputs});
      return program.add(
        {{}, nullptr, binary_functions().at(function), inputs});
    }

    BlockExpression               &program;
    const Expression              &formula;
    std::string                    text;
    std::size_t                    at = 0;
    std::map<std::string, Operand> names;
  };

  BlockExpression::BlockExpression(const Expression     &formula,
                                   std::vector<Variable> variables,
                                   const std::size_t     n_points)
    : n_points(n_points)
  {
    outcome = Parser(*this, formula, std::move(variables)).choice();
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
    std::array<const double *, 3> x = {};
    for (std::size_t k = 0; k < inputs.size(); ++k)
      x[k] = address(inputs[k], arguments, first);

    if (unary != nullptr)
      std::transform(x[0], x[0] + count, result, unary);
    else if (binary != nullptr)
      std::transform(x[0], x[0] + count, x[1], result, binary);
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

  void
  BlockExpression::evaluate(const double *const *const arguments,
                            const std::size_t          first,
                            const std::size_t          count,
                            double *const              result)
  {
    follow_uniform_variables(arguments);
    for (const Instruction &instruction : varying_instructions)
      instruction.execute(arguments,
                          first,
                          count,
                          &instruction == &varying_instructions.back() ?
                            result :
                            instruction.output.values->data());
    if (varying_instructions.empty())
      std::copy_n(address(outcome, arguments, first), count, result);
  }
} // namespace coalesce

#include "base/block_expression.h"
#include "base/text.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace coalesce
{
  using kernels::Operation;

  /// Descends through muparser's grammar. Expression has already refused every
  /// mistake.
  class BlockExpression::Parser
  {
  public:
    Parser(BlockExpression               &program,
           const Expression              &formula,
           std::map<std::string, Operand> names)
      : program(program)
      , formula(formula)
      , text(formula.text())
      , names(std::move(names))
    {
      text.erase(std::remove(text.begin(), text.end(), ' '), text.end());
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
      return program.apply(operation, std::move(inputs));
    }

    /// One of unary_functions() or binary_functions().
    Operand
    apply(const std::string &name, std::vector<Operand> inputs)
    {
      const UnaryFunction unary =
        inputs.size() == 1 ? unary_functions().at(name) : nullptr;
      const BinaryFunction binary =
        inputs.size() == 2 ? binary_functions().at(name) : nullptr;
      const auto on_block = [=](const double *const *const x,
                                std::size_t /*first*/,
                                const std::size_t count,
                                double *const     result) {
        if (unary != nullptr)
          std::transform(x[0], x[0] + count, result, unary);
        else
          std::transform(x[0], x[0] + count, x[1], result, binary);
      };
      return program.add({{}, std::move(inputs), on_block, name});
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
        return apply("pow", {base, exponent});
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
      while (is_name_character(text[at]) || text[at] == '.' ||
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
      return apply(function, inputs);
    }

    BlockExpression               &program;
    const Expression              &formula;
    std::string                    text;
    std::size_t                    at = 0;
    std::map<std::string, Operand> names;
  };

  BlockExpression::Operand
  BlockExpression::parse(const Expression              &formula,
                         std::map<std::string, Operand> operands)
  {
    return Parser(*this, formula, std::move(operands)).choice();
  }

  BlockExpression::Operand
  BlockExpression::parse(const Expression &formula)
  {
    // A constant of the formula may have the name of a variable.
    std::map<std::string, Operand> used;
    std::copy_if(names.begin(),
                 names.end(),
                 std::inserter(used, used.end()),
                 [&](const auto &entry) { return formula.uses(entry.first); });
    return parse(formula, std::move(used));
  }
} // namespace coalesce

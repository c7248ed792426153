#include "base/block_expression.h"

#include <algorithm>
#include <cmath>
#include <optional>

namespace coalesce
{
  using kernels::Operation;

  namespace
  {
    /// The derivatives of f(a, b) by a and by b. A comparison has none.
    const std::map<Operation, std::vector<const char *>> operation_rules = {
      {Operation::add, {"1", "1"}},
      {Operation::subtract, {"1", "-1"}},
      {Operation::multiply, {"b", "a"}},
      {Operation::divide, {"1/b", "-f/b"}},
      {Operation::negate, {"-1"}},
      {Operation::absolute, {"sign(a)"}},
      {Operation::square_root, {"0.5/f"}}};

    /// Likewise; null where there is no formula.
    const std::map<std::string, std::vector<const char *>> function_rules = {
      {"exp", {"f"}},
      {"ln", {"1/a"}},
      {"log", {"1/a"}},
      {"log2", {"1/(a*log(2))"}},
      {"log10", {"1/(a*log(10))"}},
      {"sin", {"cos(a)"}},
      {"cos", {"-sin(a)"}},
      {"tan", {"1 + f^2"}},
      {"asin", {"1/sqrt(1 - a^2)"}},
      {"arcsin", {"1/sqrt(1 - a^2)"}},
      {"acos", {"-1/sqrt(1 - a^2)"}},
      {"arccos", {"-1/sqrt(1 - a^2)"}},
      {"atan", {"1/(1 + a^2)"}},
      {"arctan", {"1/(1 + a^2)"}},
      {"sinh", {"cosh(a)"}},
      {"cosh", {"sinh(a)"}},
      {"tanh", {"sech(a)^2"}},
      {"sech", {"-f*tanh(a)"}},
      {"asinh", {"1/sqrt(a^2 + 1)"}},
      {"acosh", {"1/sqrt(a^2 - 1)"}},
      {"atanh", {"1/(1 - a^2)"}},
      {"erf", {"2/sqrt(pi)*exp(-a^2)"}},
      {"erfc", {"-2/sqrt(pi)*exp(-a^2)"}},
      {"floor", {"0"}},
      {"ceil", {"0"}},
      {"round", {"0"}},
      {"int", {"0"}},
      {"sign", {"0"}},
      {"pow", {"b*a^(b - 1)", "f*log(a)"}},
      {"atan2", {"b/(a^2 + b^2)", "-a/(a^2 + b^2)"}},
      {"besselj", {nullptr, "(besselj(a - 1, b) - besselj(a + 1, b))/2"}},
      {"bessely", {nullptr, "(bessely(a - 1, b) - bessely(a + 1, b))/2"}},
      {"besseli", {nullptr, "(besseli(a - 1, b) + besseli(a + 1, b))/2"}},
      {"besselk", {nullptr, "-(besselk(a - 1, b) + besselk(a + 1, b))/2"}}};

    /// A one-sided difference quotient of second order in the input with this
    /// @p index. It never lowers the input, which may be a density at zero.
    BlockExpression::Function
    difference_quotient(const BlockExpression::Function &function,
                        const std::size_t                n_inputs,
                        const std::size_t                index)
    {
      // The cube root of the rounding error balances that and the truncation.
      constexpr double relative_step = 6e-6;

      // Near zero, the step follows the largest input of the block.
      constexpr double least_share = 1e-3;

      return [=](const double *const *const inputs,
                 const std::size_t          first,
                 const std::size_t          count,
                 double *const              result) {
        const double *const x        = inputs[index];
        const auto [lowest, highest] = kernels::extrema(x, count);
        const double largest         = std::max(-lowest, highest);
        const auto   step            = [&](const std::size_t i) {
          return relative_step *
                 (std::abs(x[i]) +
                  least_share * (largest > 1e-290 ? largest : 1));
        };

        std::vector<double>         shifted(count);
        std::vector<double>         values(count);
        std::vector<const double *> arguments(inputs, inputs + n_inputs);
        arguments[index] = shifted.data();
        std::fill_n(result, count, 0.);
        for (const auto &[shift, weight] :
             {std::pair{0, -1.5}, {1, 2.}, {2, -0.5}})
          {
            for (std::size_t i = 0; i < count; ++i)
              shifted[i] = x[i] + shift * step(i);
            function(arguments.data(), first, count, values.data());
            for (std::size_t i = 0; i < count; ++i)
              result[i] += weight * values[i] / step(i);
          }
      };
    }
  } // namespace

  BlockExpression::Operand
  BlockExpression::partial_derivative(const Instruction &instruction,
                                      const std::size_t  index)
  {
    const auto &[operation, inputs, function, name, output] = instruction;
    const char *const rule = !function ? operation_rules.at(operation)[index] :
                             name.empty() ? nullptr :
                                            function_rules.at(name)[index];
    if (rule == nullptr)
      return call(difference_quotient(function, inputs.size(), index), inputs);
    return parse(rule,
                 {{"a", inputs.front()}, {"b", inputs.back()}, {"f", output}});
  }

  BlockExpression::Operand
  BlockExpression::differentiate(const Operand    &operand,
                                 const std::size_t index)
  {
    // A derivative that is known to vanish is left out.
    using Slope                                = std::optional<Operand>;
    const Operand                         zero = constant(0);
    const Operand                         one  = constant(1);
    std::map<const AlignedArray *, Slope> slopes;
    const auto                            slope_of = [&](const Operand &x) {
      if (!x.values)
        return x.argument == index ? Slope(one) : Slope();
      return slopes[x.values.get()];
    };

    // The branch that is not taken may have no finite derivative.
    const auto choose =
      [&](const Operand &condition, const Operand &yes, const Operand &no) {
        if (!slope_of(yes) && !slope_of(no))
          return Slope();
        return Slope(apply(Operation::select,
                           {condition,
                            slope_of(yes).value_or(zero),
                            slope_of(no).value_or(zero)}));
      };

    for (const Instruction &instruction : needed_for(operand))
      {
        const auto &[operation, x, function, name, output] = instruction;
        Slope &sum = slopes[output.values.get()];
        if (operation == Operation::select)
          sum = choose(x[0], x[1], x[2]);
        else if (operation == Operation::minimum)
          sum = choose(apply(Operation::less, {x[0], x[1]}), x[0], x[1]);
        else if (operation == Operation::maximum)
          sum = choose(apply(Operation::less, {x[1], x[0]}), x[0], x[1]);
        else if (function || operation_rules.count(operation) > 0)
          for (std::size_t k = 0; k < x.size(); ++k)
            if (const Slope inner = slope_of(x[k]))
              {
                Operand part = partial_derivative(instruction, k);
                if (inner->values != one.values)
                  part = apply(Operation::multiply, {part, *inner});
                sum = sum ? apply(Operation::add, {*sum, part}) : part;
              }
      }
    return slope_of(operand).value_or(zero);
  }
} // namespace coalesce

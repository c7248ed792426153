#pragma once

#include <coalesce/base/expression.h>
#include <coalesce/base/position.h>

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace coalesce
{
  /// A number, a formula or a C++ function that stands in an equation. Its
  /// variables are the names of the species and signals, `x`, `y`, `z`, `r` and
  /// `t`. For deal.II's functions and finite element fields, see
  /// `<coalesce/terms/fields.h>`.
  class Coefficient
  {
  public:
    Coefficient(double value = 0);          ///< A constant.
    Coefficient(int value);                 ///< A constant.
    Coefficient(const Expression &formula); ///< A formula.
    Coefficient(const char *formula);       ///< A formula such as `"1 - rho"`.

    /// A @p function with one `double` argument for each of the @p variables:
    /// @code
    /// Coefficient({"rho", "S"}, [](double rho, double S) { return rho * S; })
    /// @endcode
    /// It may read your own data, which may change between calls of an
    /// Evolution.
    template <std::size_t n, typename Function>
    Coefficient(const std::string (&variables)[n], Function function)
      : kind(Kind::function)
      , variables(variables, variables + n)
      , function(on_blocks(std::move(function), std::make_index_sequence<n>()))
    {}

    Coefficient &
    operator+=(const Coefficient &other); ///< Add another.
    Coefficient &
    operator*=(const Coefficient &other); ///< Multiply by another.

    /// Its value, if it depends on nothing.
    std::optional<double>
    constant_value() const
    {
      return value;
    }

    /// How it is printed in an equation.
    std::string
    text() const;

    /// @cond internal
    enum class Kind
    {
      formula,
      function,
      field,
      sum,
      product
    };

    /// Sets results from one array for each variable.
    using BlockFunction = std::function<
      void(const double *const *arguments, std::size_t count, double *results)>;

    /// Prepares for some points, and returns what sets the values there. Both
    /// are collective.
    using Sampler = std::function<std::function<void(double *)>(
      const std::vector<Position> &)>;

    /// A copy in which parts that have no `parameter` have this one.
    Coefficient
    named(const std::string &path) const;

    Kind                     kind = Kind::formula;
    Expression               formula;
    std::vector<std::string> variables;
    BlockFunction            function;
    Sampler                  sampler;
    std::vector<Coefficient> operands;
    std::optional<double>    value;

    /// Where it comes from, for messages.
    std::string parameter;
    /// @endcond

  private:
    template <typename Function, std::size_t... k>
    static BlockFunction
    on_blocks(Function function, std::index_sequence<k...> /*indices*/)
    {
      return
        [function = std::move(function)](const double *const *const arguments,
                                         const std::size_t          count,
                                         double *const              results) {
          for (std::size_t i = 0; i < count; ++i)
            results[i] = function(arguments[k][i]...);
        };
    }

    Coefficient &
    combine(Kind operation, double neutral_value, const Coefficient &other);
  };
} // namespace coalesce

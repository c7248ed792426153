#include <coalesce/base/exceptions.h>
#include <coalesce/base/expression.h>

#include "base/expression_syntax.h"
#include "base/functions.h"
#include "base/limits.h"
#include "base/text.h"

#include <muParser.h>

#include <boost/range/algorithm_ext/erase.hpp>

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    void
    define_functions(mu::Parser &parser)
    {
      parser.ClearFun();
      for (const auto &[name, function] : unary_functions())
        parser.DefineFun(name, function);
      for (const auto &[name, function] : binary_functions())
        parser.DefineFun(name, function);
      parser.DefineFun(
        "if", +[](const double condition, const double yes, const double no) {
          return condition != 0 ? yes : no;
        });
    }

    std::string
    pointing_at(const std::string &text, const SyntaxError &error)
    {
      const std::size_t place = std::min(error.place, text.size());
      const std::size_t start = place > 40 ? place - 40 : 0;
      return error.advice + "\n    " + in_quotes(text.substr(start, 70)) +
             "\n    " + std::string(place - start + 1, ' ') + "^";
    }

    std::string
    advice_for(const mu::ParserError &error)
    {
      switch (error.GetCode())
        {
          case mu::ecUNEXPECTED_EOF:
          case mu::ecEMPTY_EXPRESSION:
            return "the formula ends too early; a value is missing";
          case mu::ecTOO_MANY_PARAMS:
            return "too many arguments; if this is a decimal comma, type a "
                   "point";
          case mu::ecTOO_FEW_PARAMS:
            return "too few arguments; type if(c, a, b), min(a, b), max(a, b), "
                   "pow(a, b) or besselk(order, x)";
          default:
            return "cannot read the formula here; check the operators and "
                   "numbers";
        }
    }
  } // namespace

  struct Expression::Parser
  {
    mu::Parser               muparser;
    std::vector<std::string> value_names;
    std::vector<std::string> function_names;
    std::vector<double>      arguments;
    std::vector<std::string> used_variables;

    Parser()
    {
      define_functions(muparser);
      for (const auto &function : muparser.GetFunDef())
        function_names.push_back(function.first);
      // The optimiser folds constants in && and || as integers and
      // re-associates sums, which would move jumps.
      muparser.EnableOptimizer(false);
      define_constant("pi", M_PI);
      define_constant("Pi", M_PI);
      define_constant("e", M_E);
    }

    void
    define_constant(const std::string &name, const double value)
    {
      muparser.DefineConst(name, value);
      value_names.push_back(name);
    }

    /// Parse @p formula and return its value for the present arguments.
    double
    parse(const std::string &formula, const std::string &parameter)
    {
      try
        {
          muparser.SetExpr(
            to_muparser_syntax(formula, value_names, function_names));
          return muparser.Eval();
        }
      catch (const SyntaxError &error)
        {
          throw InputError(parameter, pointing_at(formula, error));
        }
      catch (const mu::ParserError &error)
        {
          const std::size_t place =
            error.GetPos() < 0 ? formula.size() : error.GetPos();
          throw InputError(parameter,
                           pointing_at(formula, {place, advice_for(error)}));
        }
    }

    void
    define_constants(const std::string       &definitions,
                     std::vector<std::string> taken,
                     const std::string       &parameter)
    {
      taken.insert(taken.end(), function_names.begin(), function_names.end());
      // A constant may hide z, t and Bessel's functions, which files of
      // version 1.0 do not know; and the distance r
      // in terms that have a time, where r is more often a rate.
      const bool has_time = contains(taken, "t");
      boost::remove_erase_if(taken, [=](const std::string &name) {
        return name == "z" || name == "t" || (name == "r" && has_time) ||
               starts_with(name, "bessel");
      });
      for (const std::string &definition : split(definitions, ",;"))
        {
          if (definition.empty())
            continue;
          const std::size_t equals = definition.find('=');
          const std::string name   = trimmed(definition.substr(0, equals));
          if (equals == std::string::npos && is_digit(definition[0]))
            throw InputError(parameter,
                             "there is a decimal comma before " +
                               in_quotes(definition) +
                               "; type a point, as in 0.5");
          if (equals == std::string::npos || name.empty() || name.size() > 64 ||
              !is_letter(name[0]) ||
              !std::all_of(name.begin(), name.end(), is_name_character))
            throw InputError(parameter,
                             "cannot read " + in_quotes(definition) +
                               "; type name = value, name = value");
          if (contains(taken, name))
            throw InputError(parameter,
                             "the name " + in_quotes(name) +
                               " is taken; choose another");

          const double value =
            parse(trimmed(definition.substr(equals + 1)), parameter);
          if (!std::isfinite(value))
            throw InputError(parameter,
                             in_quotes(definition) +
                               " is not a finite number; correct it");
          define_constant(name, value);
          taken.push_back(name);
        }
    }
  };

  Expression::Expression(std::string text, std::string constants)
    : formula(std::move(text))
    , definitions(std::move(constants))
  {}

  Expression::Expression(const char *const text)
    : formula(text)
  {}

  Expression
  Expression::compiled(const std::vector<std::string> &variables,
                       const std::string              &section) const
  {
    const std::string prefix = section.empty() ? "" : section + "/";
    const auto checked = [&](const std::string &text, const std::string &name) {
      if (text.size() > limits::expression_length)
        throw InputError(prefix + name,
                         "longer than " +
                           std::to_string(limits::expression_length) +
                           " characters; shorten it, or write a plugin");
      return plain(text);
    };

    Expression result(checked(formula, "Function expression"),
                      checked(definitions, "Function constants"));
    const auto fresh = std::make_shared<Parser>();
    fresh->define_constants(result.definitions,
                            variables,
                            prefix + "Function constants");
    if (result.empty())
      return result;

    fresh->arguments.resize(variables.size());
    for (std::size_t i = 0; i < variables.size(); ++i)
      if (fresh->muparser.GetConst().count(variables[i]) == 0)
        fresh->muparser.DefineVar(variables[i], &fresh->arguments[i]);
    fresh->value_names.insert(fresh->value_names.begin(),
                              variables.begin(),
                              variables.end());
    fresh->parse(result.formula, prefix + "Function expression");
    for (const auto &variable : fresh->muparser.GetUsedVar())
      fresh->used_variables.push_back(variable.first);
    result.parser = fresh;
    return result;
  }

  double
  Expression::operator()(const std::initializer_list<double> arguments) const
  {
    if (!parser || arguments.size() != parser->arguments.size())
      throw std::logic_error("the expression " + in_quotes(formula) +
                             " was not compiled for these arguments");
    std::copy(arguments.begin(), arguments.end(), parser->arguments.begin());
    return parser->muparser.Eval();
  }

  bool
  Expression::uses(const std::string &variable) const
  {
    return parser && contains(parser->used_variables, variable);
  }
} // namespace coalesce

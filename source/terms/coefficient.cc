#include <coalesce/base/exceptions.h>
#include <coalesce/terms/coefficient.h>

#include "base/text.h"
#include <cmath>

namespace coalesce
{
  Coefficient::Coefficient(const double value)
    : formula(to_text(value))
  {
    if (std::isfinite(value))
      this->value = value;
  }

  Coefficient::Coefficient(const int value)
    : Coefficient(static_cast<double>(value))
  {}

  Coefficient::Coefficient(const char *const formula)
    : Coefficient(Expression(formula))
  {}

  Coefficient::Coefficient(const Expression &formula)
    : formula(formula)
  {
    try
      {
        if (const Expression constant = formula.compiled({});
            !constant.empty() && std::isfinite(constant({})))
          value = constant({});
      }
    catch (const InputError &)
      {
        // It has variables. Any mistake is reported once those are known.
        value.reset();
      }
  }

  Coefficient &
  Coefficient::combine(const Kind         operation,
                       const double       neutral_value,
                       const Coefficient &other)
  {
    if (value == neutral_value)
      return *this = other;
    if (other.value == neutral_value)
      return *this;

    if (value && other.value)
      return *this = operation == Kind::sum ? *value + *other.value :
                                              *value * *other.value;

    Coefficient result;
    result.kind     = operation;
    result.operands = {*this, other};
    result.value.reset();
    return *this = result;
  }

  Coefficient &
  Coefficient::operator+=(const Coefficient &other)
  {
    return combine(Kind::sum, 0, other);
  }

  Coefficient &
  Coefficient::operator*=(const Coefficient &other)
  {
    return combine(Kind::product, 1, other);
  }

  Coefficient
  Coefficient::named(const std::string &path) const
  {
    Coefficient copy = *this;
    for (Coefficient &operand : copy.operands)
      operand = operand.named(path);
    if (!operands.empty())
      copy.parameter =
        copy.operands[0].parameter == copy.operands[1].parameter ?
          copy.operands[0].parameter :
          copy.operands[0].parameter + " or " + copy.operands[1].parameter;
    else if (parameter.empty())
      copy.parameter = path;
    return copy;
  }

  std::string
  Coefficient::text() const
  {
    if (kind == Kind::formula)
      return formula.text();
    if (kind == Kind::function)
      return "function(" + join(variables, ", ") + ")";
    if (kind == Kind::field)
      return "field";
    return kind == Kind::sum ?
             operands[0].text() + " + " + operands[1].text() :
             "(" + operands[0].text() + ") (" + operands[1].text() + ")";
  }
} // namespace coalesce

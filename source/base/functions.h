#pragma once

#include <map>
#include <string>

// What formulas can call, besides if().
namespace coalesce
{
  using UnaryFunction  = double (*)(double);
  using BinaryFunction = double (*)(double, double);

  const std::map<std::string, UnaryFunction> &
  unary_functions();

  const std::map<std::string, BinaryFunction> &
  binary_functions();
} // namespace coalesce

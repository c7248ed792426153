#pragma once

#include <coalesce/terms/coefficient.h>

#include <set>

namespace coalesce
{
  /// The variables of a coefficient: the @p unknowns, the coordinates and t.
  std::vector<std::string>
  term_variables(std::vector<std::string> unknowns = {});

  /// The formula of the entry @p parameter, whose constants are in its section.
  Expression
  compile_entry(const Expression               &formula,
                const std::vector<std::string> &variables,
                const std::string              &parameter);

  /// Those of the @p variables that a @p coefficient uses. Throws an InputError
  /// if it uses another.
  std::set<std::string>
  variables_of(const Coefficient              &coefficient,
               const std::vector<std::string> &variables);

  /// Whether a @p coefficient is one formula in the coordinates alone.
  bool
  is_steady_formula(const Coefficient &coefficient);
} // namespace coalesce

#include "terms/variables.h"

#include "base/errors.h"
#include "model/spatial_expression.h"

#include <algorithm>

namespace coalesce
{
  std::vector<std::string>
  term_variables(std::vector<std::string> unknowns)
  {
    for (const std::string &coordinate : spatial_variables())
      unknowns.push_back(coordinate);
    unknowns.emplace_back("t");
    return unknowns;
  }

  Expression
  compile_entry(const Expression               &formula,
                const std::vector<std::string> &variables,
                const std::string              &parameter)
  {
    const std::string section = parameter.substr(0, parameter.rfind('/'));
    return with_path(section + "/Function expression", parameter, [&] {
      return formula.compiled(variables, section);
    });
  }

  std::set<std::string>
  variables_of(const Coefficient              &coefficient,
               const std::vector<std::string> &variables)
  {
    std::set<std::string> used(coefficient.variables.begin(),
                               coefficient.variables.end());
    for (const std::string &name : used)
      if (!contains(variables, name))
        throw InputError(coefficient.parameter,
                         "there is no variable " + in_quotes(name) +
                           " here; use " + join(variables, ", "));

    for (const Coefficient &operand : coefficient.operands)
      used.merge(variables_of(operand, variables));
    if (coefficient.kind == Coefficient::Kind::formula && !coefficient.value)
      {
        const Expression formula =
          compile_entry(coefficient.formula, variables, coefficient.parameter);
        std::copy_if(variables.begin(),
                     variables.end(),
                     std::inserter(used, used.end()),
                     [&](const std::string &name) {
                       return formula.uses(name);
                     });
      }
    return used;
  }

  bool
  is_steady_formula(const Coefficient &coefficient)
  {
    return coefficient.kind == Coefficient::Kind::formula &&
           variables_of(coefficient, term_variables()).count("t") == 0;
  }
} // namespace coalesce

#include <coalesce/system/system.h>

#include "base/errors.h"
#include "system/checks.h"

#include <algorithm>

namespace coalesce
{
  namespace
  {
    /// Add the @p term, and let all that is new in the @p equation have this @p
    /// parameter.
    void
    add_named(const Term        &term,
              const std::string &parameter,
              Equation          &equation)
    {
      const auto name = [&](std::string &path) {
        path = path.empty() ? parameter : path;
      };
      const auto name_parts = [&](Coefficient &coefficient) {
        coefficient = coefficient.named(parameter);
      };
      try
        {
          const auto unknown = std::pair(equation.name, equation.is_species);
          term.add_to(equation);
          require(unknown == std::pair(equation.name, equation.is_species),
                  "",
                  "a term must not rename its unknown, or change its kind");
          check_equation(equation);
        }
      catch (const InputError &error)
        {
          throw InputError(error.parameter().empty() ? parameter :
                                                       error.parameter(),
                           error.reason());
        }

      if (equation.diffusion.coefficient > 0)
        name(equation.diffusion_parameter);
      for (Equation::Drift &drift : equation.drifts)
        {
          name(drift.parameter);
          for (Equation::Convolution &convolution : drift.convolutions)
            name(convolution.parameter);
          std::for_each(drift.components.begin(),
                        drift.components.end(),
                        name_parts);
          name_parts(drift.potential);
          name_parts(drift.factor);
        }
      for (Coefficient *const coefficient :
           {&equation.mobility, &equation.pressure, &equation.source})
        name_parts(*coefficient);
      for (std::optional<Coefficient> *const value :
           {&equation.boundary_value, &equation.initial_value})
        if (*value)
          name_parts(**value);
    }

    std::string
    default_parameter(const std::string &unknown)
    {
      return "a term of " + unknown;
    }
  } // namespace

  void
  System::add(Equation equation, const std::vector<Terms::Pointer> &terms)
  {
    if (const std::string fault = fault_of_unknown(equation.name);
        !fault.empty())
      throw InputError("", in_quotes(equation.name) + " " + fault);
    if (contains(names(), equation.name))
      throw InputError("",
                       in_quotes(equation.name) +
                         " names two unknowns; choose another name for one");

    check_equation(equation);
    for (const Terms::Pointer &term : terms)
      if (term)
        add_named(*term, default_parameter(equation.name), equation);
      else
        throw InputError(default_parameter(equation.name),
                         "the pointer is null; set it to an object");
    const std::size_t place =
      equation.is_species ? n_species() : all_equations.size();
    all_equations.insert(all_equations.begin() + place, std::move(equation));
  }

  void
  System::add_species(const std::string                 &name,
                      const std::vector<Terms::Pointer> &terms)
  {
    add({name}, terms);
  }

  void
  System::add_signal(const std::string                 &name,
                     const double                       time_scale,
                     const std::vector<Terms::Pointer> &terms)
  {
    add({name, false, time_scale}, terms);
  }

  void
  System::add_term(const std::string &unknown,
                   const Term        &term,
                   const std::string &parameter)
  {
    Equation &present = all_equations[index_of(unknown)];
    Equation  changed = present;
    add_named(term,
              parameter.empty() ? default_parameter(unknown) : parameter,
              changed);
    present = std::move(changed);
  }

  std::vector<std::string>
  System::names() const
  {
    std::vector<std::string> list(all_equations.size());
    std::transform(all_equations.begin(),
                   all_equations.end(),
                   list.begin(),
                   std::mem_fn(&Equation::name));
    return list;
  }

  std::size_t
  System::index_of(const std::string &unknown) const
  {
    const std::vector<std::string> known = names();
    const std::size_t              index =
      std::find(known.begin(), known.end(), unknown) - known.begin();
    if (index == known.size())
      throw InputError("",
                       "there is no species or signal " + in_quotes(unknown) +
                         "; add it, or use one of " + join(known, ", "));
    return index;
  }

  std::size_t
  System::n_species() const
  {
    return std::count_if(all_equations.begin(),
                         all_equations.end(),
                         std::mem_fn(&Equation::is_species));
  }
} // namespace coalesce

#include "model/species.h"

#include "base/errors.h"
#include "base/registry.h"
#include "model/spatial_expression.h"

#include <algorithm>

namespace coalesce
{
  Settings::Species
  single_species(const Settings &settings)
  {
    return {"rho",
            settings.initial_density,
            settings.velocity_law,
            settings.external_potential,
            settings.diffusion,
            settings.mobility,
            settings.flow,
            settings.pressure,
            settings.reaction,
            settings.responses,
            {{"rho", settings.potential}}};
  }

  std::vector<Species>
  all_species(const Settings &settings)
  {
    std::vector<Species> result;
    for (const Settings::Species &species : settings.species)
      result.push_back({species, "Species/" + species.name + "/"});
    if (result.empty())
      result.push_back({single_species(settings), ""});

    for (Species &species : result)
      for (auto entry = species.interactions.begin();
           entry != species.interactions.end();)
        entry = is_none(*entry->second) ? species.interactions.erase(entry) :
                                          std::next(entry);
    return result;
  }

  std::vector<std::string>
  unknowns_of(const Settings &settings)
  {
    std::vector<std::string> names;
    for (const Settings::Species &species : settings.species)
      names.push_back(species.name);
    if (names.empty())
      names.emplace_back("rho");
    for (const Settings::Signal &signal : settings.signals)
      names.push_back(signal.name);
    return names;
  }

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

  bool
  is_constant(const Expression               &term,
              const std::vector<std::string> &unknowns,
              const double                    value)
  {
    const std::vector<std::string> variables = term_variables(unknowns);
    const Expression               formula   = term.compiled(variables);
    return formula.empty() || (std::none_of(variables.begin(),
                                            variables.end(),
                                            [&](const std::string &name) {
                                              return formula.uses(name);
                                            }) &&
                               term.compiled({})({}) == value);
  }

  std::vector<Expression>
  flow_components(const Expression  &flow,
                  const unsigned int dimension,
                  const std::string &parameter)
  {
    std::vector<Expression> components;
    bool                    vanishes = true;
    for (const std::string &text : split(flow.text(), ";"))
      if (!text.empty())
        {
          components.push_back(compile_entry(
            {text, flow.constants()}, term_variables(), parameter));
          vanishes = vanishes && is_constant(components.back(), {}, 0);
        }
    if (vanishes)
      return {};
    if (components.size() != dimension)
      throw InputError(
        parameter,
        "type one component for each axis, with semicolons between them: " +
          std::to_string(dimension) + " for this Dimension, not " +
          std::to_string(components.size()));
    return components;
  }

  std::string
  first_population_term(const Settings &settings)
  {
    if (!settings.signals.empty())
      return "Signals/Names";

    const std::vector<std::string> unknowns = unknowns_of(settings);
    for (const Species &species : all_species(settings))
      for (const auto &[section, is_used] :
           {std::pair{"Mobility", !is_constant(species.mobility, unknowns, 1)},
            {"Flow",
             !flow_components(species.flow, settings.dimension, "").empty()},
            {"Pressure", !is_constant(species.pressure, unknowns, 0)},
            {"Reaction", !is_constant(species.reaction, unknowns, 0)},
            {"External potential",
             species.external_potential.compiled(term_variables()).uses("t")}})
        if (is_used)
          return species.path + section + "/Function expression";
    return "";
  }

  bool
  is_population(const Settings &settings)
  {
    return !settings.species.empty() ||
           !first_population_term(settings).empty();
  }

  bool
  starts_empty(const Species &species, const Settings &settings)
  {
    const Sections::InitialData &data = species.initial_density;
    return is_constant(data.expression, {}, 0) && data.dirac_masses.empty() &&
           data.file.empty() && data.sources.empty() && data.total_mass == 0 &&
           !is_constant(species.reaction, unknowns_of(settings), 0);
  }
} // namespace coalesce

#include "input/species.h"

#include "base/errors.h"
#include "terms/variables.h"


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
            {{"rho", settings.potential}},
            settings.terms};
  }

  std::vector<Species>
  all_species(const Settings &settings)
  {
    std::vector<Species> result;
    for (const Settings::Species &species : settings.species)
      result.push_back({species, "Species/" + species.name + "/"});
    if (result.empty())
      result.push_back({single_species(settings), ""});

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

  std::vector<Coefficient>
  flow_components(const Expression  &flow,
                  const unsigned int dimension,
                  const std::string &parameter)
  {
    std::vector<Coefficient> components;
    bool                     vanishes = true;
    for (const std::string &text : split(flow.text(), ";"))
      if (!text.empty())
        {
          components.emplace_back(compile_entry(
            {text, flow.constants()}, term_variables(), parameter));
          vanishes = vanishes && components.back().constant_value() == 0.;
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

  namespace
  {
    /// Add the terms that the section @p path has chosen as plugins.
    void
    add_plugin_terms(const std::vector<std::shared_ptr<Term>> &terms,
                     const std::string                        &unknown,
                     const std::string                        &path,
                     System                                   &system)
    {
      for (const std::shared_ptr<Term> &term : terms)
        system.add_term(unknown, *term, path + "Terms/Names");
    }

    void
    add_species_terms(const Species  &species,
                      const Settings &settings,
                      System         &system)
    {
      const auto add = [&](const Terms::Pointer &term,
                           const std::string    &entry) {
        system.add_term(species.name, *term, species.path + entry);
      };
      const auto add_formula = [&](const auto        &make_term,
                                   const Expression  &formula,
                                   const std::string &section) {
        if (!formula.empty())
          add(make_term(formula), section + "/Function expression");
      };

      add(Terms::velocity_law(species.velocity_law), "Velocity law");
      for (const std::string &name : unknowns_of(settings))
        {
          if (species.interactions.count(name) > 0)
            add(Terms::interaction(name, species.interactions.at(name)),
                species.path.empty() ? "Potential" : "Interaction/" + name);
          if (species.responses.count(name) > 0)
            {
              const auto &[law, sensitivity] = species.responses.at(name);
              const std::string section      = "Response/" + name;
              add(Terms::response(name,
                                  Coefficient(sensitivity)
                                    .named(species.path + section +
                                           "/Sensitivity"),
                                  law),
                  section);
            }
        }
      add_formula(Terms::external_potential,
                  species.external_potential,
                  "External potential");
      const std::string flow = "Flow/Function expression";
      add(Terms::flow(flow_components(
            species.flow, settings.dimension, species.path + flow)),
          flow);
      add_formula(Terms::mobility, species.mobility, "Mobility");
      add_formula(Terms::pressure, species.pressure, "Pressure");
      add(Terms::diffusion(species.diffusion.coefficient,
                           species.diffusion.exponent),
          "Diffusion/Coefficient");
      add_formula(Terms::source, species.reaction, "Reaction");
      add_plugin_terms(species.terms, species.name, species.path, system);
    }

    void
    add_signal_terms(const Settings::Signal &signal, System &system)
    {
      const std::string path = "Signals/" + signal.name + "/";
      const auto        add  = [&](const Terms::Pointer &term,
                           const std::string    &entry) {
        system.add_term(signal.name, *term, path + entry);
      };
      add(Terms::diffusion(signal.diffusivity), "Diffusivity");
      add(Terms::decay(signal.decay), "Decay");
      add(Terms::source(signal.source), "Source");
      if (signal.condition == Settings::Signal::Condition::dirichlet)
        add(Terms::boundary_value(signal.boundary_value), "Boundary value");
      add(Terms::from_function([&](Equation &equation) {
            equation.initial_value = signal.initial_value;
          }),
          "Initial value");
      add_plugin_terms(signal.terms, signal.name, path, system);
    }
  } // namespace

  System
  make_system(const Settings &settings)
  {
    System system;
    for (const Species &species : all_species(settings))
      {
        system.add_species(species.name);
        add_species_terms(species, settings, system);
      }
    for (const Settings::Signal &signal : settings.signals)
      {
        system.add_signal(signal.name, signal.time_scale);
        add_signal_terms(signal, system);
      }
    return system;
  }
} // namespace coalesce

#include "input/settings_parameters.h"

#include "base/enum_parameter.h"
#include "base/limits.h"
#include "base/parameter_store.h"
#include "base/text.h"
#include "input/plugin_parameters.h"
#include "input/species.h"

#include "system/checks.h"
#include "terms/variables.h"
#include <set>

namespace coalesce
{
  namespace
  {
    const std::string term_help =
      " Of the species, the signals, x, y, z, r and t.";

    /// Make @p list have the names in @p text. Members that it has already
    /// stay.
    template <typename Member>
    void
    rename(std::vector<Member> &list,
           const std::string   &text,
           const std::string   &parameter)
    {
      const std::vector<std::string> names = read_list(text, parameter);
      if (names.size() > limits::names)
        throw InputError(parameter,
                         "more than " + std::to_string(limits::names) +
                           " names; use fewer");

      std::vector<Member>   renamed;
      std::set<std::string> sections;
      for (const std::string &name : names)
        {
          if (const std::string fault = fault_of_unknown(name); !fault.empty())
            throw InputError(parameter, in_quotes(name) + " " + fault);
          if (!sections.insert(folded(name)).second)
            throw InputError(
              parameter,
              in_quotes(name) +
                " is named twice, since case and underscores do not tell "
                "subsections apart; choose another name");
          const auto known =
            std::find_if(list.begin(), list.end(), [&](const Member &member) {
              return member.name == name;
            });
          renamed.push_back(known != list.end() ? *known : Member{name});
        }
      list = std::move(renamed);
    }

    template <typename Member>
    void
    add_names(const ParameterSection &section,
              std::vector<Member>    &list,
              const std::string      &help)
    {
      std::vector<std::string> names(list.size());
      for (std::size_t k = 0; k < list.size(); ++k)
        names[k] = list[k].name.empty() ? "?" : list[k].name;
      std::string text = join(names, ", ");
      section.add_parameter("Names", text, help);
      rename(list, text, section.path_of("Names"));
    }

    /// Throw if a key of @p entries is none of the @p names.
    template <typename Map>
    void
    require_known(const Map                      &entries,
                  const std::vector<std::string> &names,
                  const ParameterSection         &section,
                  const std::string              &list)
    {
      for (const auto &entry : entries)
        if (!contains(names, entry.first))
          throw InputError(section.path_of(entry.first),
                           "there is no " + in_quotes(entry.first) +
                             "; add it to the " + list);
    }

    /// An entry that is a formula, among others that share the section's
    /// constants.
    struct Formula
    {
      const char              *name;
      Expression              &expression;
      std::vector<std::string> variables;
      std::string              help;
    };

    void
    add_formulas(const ParameterSection     &section,
                 const std::vector<Formula> &formulas)
    {
      std::vector<std::string> texts;
      std::vector<std::string> definitions;
      for (const auto &[name, expression, variables, help] : formulas)
        {
          section.add_parameter(name,
                                texts.emplace_back(expression.text()),
                                help);
          for (const std::string &definition :
               split(expression.constants(), ",;"))
            if (!contains(definitions, definition))
              definitions.push_back(definition);
        }
      std::string constants = join(definitions, ", ");
      section.add_parameter(
        "Function constants",
        constants,
        "Names for the expression, such as k = 10, c = 2*k.");

      for (std::size_t k = 0; k < formulas.size(); ++k)
        {
          const std::string parameter = section.path_of(formulas[k].name);
          if (trimmed(texts[k]).empty())
            throw InputError(parameter,
                             "the formula is empty; type one, such as 0");
          formulas[k].expression = formulas[k].variables.empty() ?
                                     Expression(texts[k], constants) :
                                     compile_entry({texts[k], constants},
                                                   formulas[k].variables,
                                                   parameter);
        }
    }

    void
    add_responses(const ParameterSection &section,
                  Settings::Species      &species,
                  const Settings         &settings)
    {
      std::vector<std::string> names;
      for (const Settings::Signal &signal : settings.signals)
        {
          const std::string  &name = names.emplace_back(signal.name);
          Settings::Response &response =
            species.responses
              .emplace(name, Settings::Response{VelocityLaws::none()})
              .first->second;
          add_plugin(
            section.subsection(name),
            response.law,
            "The velocity b(u) in the signal's gradient u. It is linear if the "
            "file has this subsection, and none if not.");
          add_formulas(section.subsection(name, !is_none(*response.law)),
                       {{"Sensitivity",
                         response.sensitivity,
                         term_variables(unknowns_of(settings)),
                         "The factor C of that velocity, such as 1/S." +
                           term_help}});
          if (is_none(*response.law))
            species.responses.erase(name);
        }
      require_known(species.responses, names, section, "signals");
    }

    void
    add_terms(const ParameterSection             &section,
              std::vector<std::shared_ptr<Term>> &terms)
    {
      add_plugins(section.subsection("Terms"),
                  "Names",
                  terms,
                  "Further terms of this equation, by name.");
    }

    /// All of a species but its interactions.
    void
    add_species(const ParameterSection &section,
                Settings::Species      &species,
                const Settings         &settings)
    {
      section.subsection("External potential")
        .add_expression(species.external_potential,
                        term_variables(),
                        "U of x, y, z, r = |x| and t. If a increases, mass "
                        "moves towards high U.");
      add_plugin(section.subsection("Velocity law"),
                 species.velocity_law,
                 "The velocity a(u) in the field u.");

      section.subsection("Diffusion")
        .add_parameter(
          "Coefficient",
          species.diffusion.coefficient,
          "Adds Coefficient Laplace(rho^Exponent) to the macroscopic model.",
          Range::non_negative());
      section.subsection("Diffusion", species.diffusion.coefficient > 0)
        .add_parameter("Exponent",
                       species.diffusion.exponent,
                       "1 for linear diffusion, more for a porous medium.",
                       {1, 20});
      add_initial_data(section.subsection("Initial density"),
                       species.initial_density,
                       settings.dimension);

      const std::vector<std::string> variables =
        term_variables(unknowns_of(settings));
      section.subsection("Mobility")
        .add_expression(species.mobility,
                        variables,
                        "The factor M of all velocities but the pressure's, "
                        "such as 1 - rho." +
                          term_help);
      add_formulas(section.subsection("Flow"),
                   {{"Function expression",
                     species.flow,
                     {},
                     "A given velocity w of x, y, z, r and t, with semicolons "
                     "between its components."}});
      flow_components(species.flow,
                      settings.dimension,
                      section.path_of("Flow/Function expression"));
      section.subsection("Pressure")
        .add_expression(species.pressure,
                        variables,
                        "P, which adds the velocity -grad P." + term_help);
      section.subsection("Reaction")
        .add_expression(species.reaction,
                        variables,
                        "The source R, such as rho*(1 - rho)." + term_help);
      add_responses(section.subsection("Response"), species, settings);
      add_terms(section, species.terms);
    }

    void
    add_interactions(const ParameterSection &section,
                     Settings::Species      &species,
                     const Settings         &settings)
    {
      std::vector<std::string> names;
      for (const Settings::Species &source : settings.species)
        add_plugin(section.subsection(names.emplace_back(source.name)),
                   species.interactions.emplace(source.name, Potentials::none())
                     .first->second,
                   "The W that this species feels from that one.");
      require_known(species.interactions, names, section, "species");
    }

    void
    add_signal(const ParameterSection &section,
               Settings::Signal       &signal,
               const Settings         &settings)
    {
      section.add_parameter("Time scale",
                            signal.time_scale,
                            "tau in tau d_t S = Diffusivity Laplace S - Decay "
                            "S + Source; 0 makes it elliptic.",
                            Range::non_negative());
      section.add_parameter("Diffusivity",
                            signal.diffusivity,
                            "It may be 0 if the time scale is not.",
                            Range::non_negative());
      section.add_parameter("Decay",
                            signal.decay,
                            "The rate at which it is lost.",
                            Range::non_negative());
      add_enum(section,
               "Boundary condition",
               signal.condition,
               {"neumann", "dirichlet"},
               "On all walls.");
      std::vector<std::string> species = unknowns_of(settings);
      species.resize(species.size() - settings.signals.size());
      add_formulas(section,
                   {{"Source",
                     signal.source,
                     term_variables(unknowns_of(settings)),
                     "G, such as rho or -2*rho*S." + term_help},
                    {"Initial value",
                     signal.initial_value,
                     term_variables(species),
                     "Of the species, x, y, z and r. For an elliptic signal, a "
                     "first guess."},
                    {"Boundary value",
                     signal.boundary_value,
                     term_variables(),
                     "For dirichlet; of x, y, z, r and t."}});
      add_terms(section, signal.terms);
    }

    /// Notes the value that each entry has, and leaves it.
    class Listing : public ParameterSection::Store
    {
    public:
      std::string
      text(const std::string &path,
           const std::string &current,
           const std::string & /*help*/,
           const ParameterSection::Pattern & /*pattern*/,
           bool /*used*/) override
      {
        return values[path] = current;
      }

      std::map<std::string, std::string> values;
    };

    void
    require_no_single_species(Settings settings)
    {
      Settings defaults;
      defaults.dimension = settings.dimension;
      defaults.signals   = settings.signals;
      defaults.species   = settings.species;

      Listing given;
      Listing usual;
      add_single_species(ParameterSection(given), settings);
      add_single_species(ParameterSection(usual), defaults);
      for (const auto &[path, value] : given.values)
        if (value != usual.values[path])
          throw InputError(path,
                           "with Species/Names, each species has this in its "
                           "own subsection; move it there");
    }
  } // namespace

  void
  set_names(Settings          &settings,
            const std::string &list,
            const std::string &text)
  {
    if (list == "Species")
      rename(settings.species, text, "Species/Names");
    else
      rename(settings.signals, text, "Signals/Names");
  }

  void
  add_single_species(const ParameterSection &root, Settings &settings)
  {
    add_plugin(root.subsection("Potential"),
               settings.potential,
               "The interaction W. If it falls with distance and a increases, "
               "it attracts.");

    Settings::Species species = single_species(settings);
    add_species(root, species, settings);
    settings.initial_density    = species.initial_density;
    settings.velocity_law       = species.velocity_law;
    settings.external_potential = species.external_potential;
    settings.diffusion          = species.diffusion;
    settings.mobility           = species.mobility;
    settings.flow               = species.flow;
    settings.pressure           = species.pressure;
    settings.reaction           = species.reaction;
    settings.responses          = species.responses;
    settings.terms              = species.terms;
  }

  void
  add_population(const ParameterSection &root, Settings &settings)
  {
    const ParameterSection all_species = root.subsection("Species");
    const ParameterSection all_signals = root.subsection("Signals");
    add_names(all_species,
              settings.species,
              "With commas; each then has a subsection here. If there are "
              "none, the one species rho has its sections at the top level.");
    add_names(all_signals,
              settings.signals,
              "With commas; each then has a subsection here.");

    const std::vector<std::string> unknowns = unknowns_of(settings);
    for (const Settings::Signal &signal : settings.signals)
      if (std::count(unknowns.begin(), unknowns.end(), signal.name) > 1)
        throw InputError(
          settings.species.empty() ? "Signals/Names" : "Species/Names",
          in_quotes(signal.name) +
            " names both a species and a signal; choose another name for one");

    if (settings.species.empty())
      add_single_species(root, settings);
    else
      require_no_single_species(settings);
    for (Settings::Species &species : settings.species)
      {
        add_species(all_species.subsection(species.name), species, settings);
        add_interactions(
          all_species.subsection(species.name).subsection("Interaction"),
          species,
          settings);
      }
    for (Settings::Signal &signal : settings.signals)
      add_signal(all_signals.subsection(signal.name), signal, settings);
  }
} // namespace coalesce

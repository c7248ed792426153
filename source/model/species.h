#pragma once

#include <coalesce/model/settings.h>

#include "base/registry.h"

// One view of a population, whether or not its species have names.
namespace coalesce
{
  /// A species, and where it stands in a parameter file.
  struct Species : Settings::Species
  {
    /// The section of the W that it feels from the species @p source.
    std::string
    interaction_path(const std::string &source) const
    {
      return path.empty() ? "Potential" : path + "Interaction/" + source;
    }

    /// Such as `Species/prey/`; empty at the top level.
    std::string path;
  };

  /// The top level of @p settings as the species `rho`.
  Settings::Species
  single_species(const Settings &settings);

  /// Those with names, or else the single one; without their interactions of
  /// the kind `none`.
  std::vector<Species>
  all_species(const Settings &settings);

  /// Of the species, and then of the signals.
  std::vector<std::string>
  unknowns_of(const Settings &settings);

  /// The variables of a term: the @p unknowns, the coordinates and t.
  std::vector<std::string>
  term_variables(std::vector<std::string> unknowns = {});

  /// The formula of the entry @p parameter, whose constants are in its section.
  Expression
  compile_entry(const Expression               &formula,
                const std::vector<std::string> &variables,
                const std::string              &parameter);

  /// Whether a @p term in the @p unknowns is the constant @p value, or empty.
  bool
  is_constant(const Expression               &term,
              const std::vector<std::string> &unknowns,
              double                          value);

  /// One formula for each axis, or none if there is no flow.
  std::vector<Expression>
  flow_components(const Expression  &flow,
                  unsigned int       dimension,
                  const std::string &parameter);

  /// The first parameter that adds a signal, a term or a time to the equation
  /// of @p settings; empty if none does.
  std::string
  first_population_term(const Settings &settings);

  /// Whether the equation is more than that of one aggregating species.
  bool
  is_population(const Settings &settings);

  /// Whether a species starts from nothing, and waits for its reaction.
  bool
  starts_empty(const Species &species, const Settings &settings);
} // namespace coalesce

#pragma once

#include <coalesce/model/settings.h>

#include <coalesce/system/system.h>

// One view of a population, whether or not its species have names.
namespace coalesce
{
  /// A species, and where it stands in a parameter file.
  struct Species : Settings::Species
  {
    /// Such as `Species/prey/`; empty at the top level.
    std::string path;
  };

  /// The top level of @p settings as the species `rho`.
  Settings::Species
  single_species(const Settings &settings);

  /// Those with names, or else the single one.
  std::vector<Species>
  all_species(const Settings &settings);

  /// Of the species, and then of the signals.
  std::vector<std::string>
  unknowns_of(const Settings &settings);

  /// One formula for each axis, or none if there is no flow.
  std::vector<Coefficient>
  flow_components(const Expression  &flow,
                  unsigned int       dimension,
                  const std::string &parameter);

  /// The equations that the @p settings state. Each term knows its parameter.
  System
  make_system(const Settings &settings);
} // namespace coalesce

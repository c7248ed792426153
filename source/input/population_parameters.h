#pragma once

#include <coalesce/model/settings.h>

namespace coalesce
{
  /// Tie the species and the signals of @p settings to their sections. With
  /// `Species/Names`, those of the single species are left out, and must have
  /// their defaults.
  void
  add_population(const ParameterSection &root, Settings &settings);

  /// The sections of the single species, whatever `Species/Names` is.
  void
  add_single_species(const ParameterSection &root, Settings &settings);

  /// Make the species or the signals of @p settings those that the entry
  /// `Names` of the section @p list has.
  void
  set_names(Settings          &settings,
            const std::string &list,
            const std::string &text);
} // namespace coalesce

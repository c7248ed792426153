#pragma once

#include <coalesce/model/settings.h>

#include <string>

namespace coalesce
{
  /// In the order of the enumerators.
  inline const std::vector<std::string> splitting_names = {"strang",
                                                           "lie",
                                                           "none",
                                                           "automatic"};

  /// Tie every member of @p settings to its parameter.
  void
  add_parameters(const ParameterSection &root, Settings &settings);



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

  /// Tie @p data to the entries of a section `Initial density`.
  void
  add_initial_data(const ParameterSection &section,
                   Settings::InitialData  &data,
                   unsigned int            dimension);

  /// Check @p settings as if they had been read, so that those made in C++ get
  /// the same messages as those from a file. This also compiles their
  /// expressions.
  void
  validate(Settings &settings);

  /// A parameter file with every value.
  std::string
  to_parameter_file(Settings settings);

  /// A line `path = value` for each parameter that the run uses.
  std::string
  list_used_values(Settings settings);

  /// Such a line with the default of every parameter.
  std::string
  list_default_values();
} // namespace coalesce

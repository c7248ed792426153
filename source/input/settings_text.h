#pragma once

#include <coalesce/model/settings.h>

namespace coalesce
{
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

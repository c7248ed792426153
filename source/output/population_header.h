#pragma once

#include <coalesce/model/settings.h>

namespace coalesce
{
  /// For the header of a run.
  std::string
  name_of(const Plugin &plugin);

  /// The lines of that header with the equation of each species and signal.
  std::string
  describe_population(const Settings &settings);
} // namespace coalesce

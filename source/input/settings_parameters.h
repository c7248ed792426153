#pragma once

#include <coalesce/model/settings.h>

#include <string>

namespace coalesce
{
  /// Tie every member of @p settings to its parameter.
  void
  add_parameters(const ParameterSection &root, Settings &settings);


} // namespace coalesce

#pragma once

#include <coalesce/model/settings.h>

namespace coalesce
{
  /// Tie @p data to the entries of a section `Initial density`.
  void
  add_initial_data(const ParameterSection &section,
                   Settings::InitialData  &data,
                   unsigned int            dimension);
} // namespace coalesce

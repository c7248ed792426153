#pragma once

#include "input/parameter_file.h"

namespace coalesce
{
  /// The particle model for the problem of @p settings, far finer than any of
  /// the @p runs of a study on @p n_ranks. Throws an InputError if particles
  /// cannot solve that problem.
  Settings
  reference_settings(Settings                          settings,
                     const std::vector<ParameterFile> &runs,
                     int                               n_ranks);
} // namespace coalesce

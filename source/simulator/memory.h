#pragma once

#include "discretization/discretization.h"

#include <filesystem>

namespace coalesce
{
  /// The lowest memory limit of this process's control groups and of their
  /// parents, in bytes; infinite if there is none. The system's files are
  /// sought under @p root.
  double
  control_group_limit(const std::filesystem::path &root = "/");

  /// Throw an InputError if the run would need more than a rank's share of the
  /// memory. Its files count only if it @p writes_output. Collective.
  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 bool                  writes_output);
} // namespace coalesce

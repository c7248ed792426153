#pragma once

#include "base/communicator.h"

#include <filesystem>

namespace coalesce
{
  /// The lowest memory limit of this process's control groups and of their
  /// parents, in bytes; infinite if there is none. The system's files are
  /// sought under @p root.
  double
  control_group_limit(const std::filesystem::path &root = "/");

  /// This rank's share of the machine's and the container's memory, within the
  /// process's own limit. Collective.
  double
  available_bytes(const Communicator &communicator);

  /// Throw an InputError for @p parameter on all ranks, with the @p remedy, if
  /// any needs more @p bytes than are available to it. Collective.
  void
  require_bytes(double              bytes,
                const Communicator &communicator,
                const std::string  &parameter,
                const std::string  &remedy);
} // namespace coalesce

#pragma once

#include <string>

/// Each function hands bytes to one of our readers. It returns if they are
/// read or refused in the proper way, and throws or crashes otherwise.
namespace fuzz
{
  /// The pre-reader of parameter files, and each value as a formula.
  void
  parameter_file(const std::string &bytes);

  void
  density_table(const std::string &bytes);

  void
  mesh_file(const std::string &bytes);

  void
  checkpoint(const std::string &bytes);
} // namespace fuzz

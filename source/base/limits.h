#pragma once

#include <cstddef>

/// Sizes past which input is refused before anything is allocated for it.
/// doc/input.md lists them.
namespace coalesce::limits
{
  constexpr std::size_t parameter_file_bytes = std::size_t{4} << 20;
  constexpr std::size_t table_bytes          = std::size_t{1} << 30;
  constexpr std::size_t include_depth        = 16;
  constexpr std::size_t included_files       = 256;
  constexpr std::size_t expression_length    = 10000;
  constexpr double      cells                = 2e9;
  constexpr double      velocities           = 4097;
  constexpr double      particles            = 1e8;
  constexpr double      snapshots            = 99999;
  constexpr std::size_t names                = 32;
  constexpr std::size_t study_values         = 1000;
  constexpr double      time_steps           = 1e12;
} // namespace coalesce::limits

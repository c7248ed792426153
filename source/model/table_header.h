#pragma once

#include <string>
#include <vector>

/// What the lines above a table's numbers say of its columns.
namespace coalesce::table_header
{
  using Fields = std::vector<std::string>;

  bool
  has(const Fields &names, const std::string &name);

  /// The @p name folded, and `density` for `rho`.
  std::string
  standard_name(const std::string &name);

  /// The standard names in @p line, without units.
  Fields
  column_names(std::string line);

  /// The same if the line is a header, and else none. The @p column of
  /// densities, if it has that, is
  /// then called `density`.
  Fields
  header_names(const std::string &line, const std::string &column);

  /// Whether a @p line under the header gives units. A pure number's unit may
  /// be 1, beside a unit of length; beside anything else, that is a row of data
  /// with a slip.
  bool
  holds_units(const std::string &line);

  /// Whether a column of this @p name tells snapshots apart.
  bool
  is_time(const std::string &name);
} // namespace coalesce::table_header

#pragma once

#include <optional>
#include <string>
#include <vector>

// Single lines of CSV and its relatives.
namespace coalesce
{
  /// Whether @p line has nothing but delimiters, or starts with `#` or `%`.
  bool
  is_blank_or_comment(const std::string &line);

  /// Whether @p line looks like a row of data, and not like a title.
  bool
  holds_numbers(const std::string &line);

  /// Whether @p line has several cells, and a number in each.
  bool
  holds_only_numbers(const std::string &line);

  /// Join the lines of each quoted cell that holds line breaks into its first
  /// line.
  /// The others become empty, so that all lines keep their numbers.
  void
  join_quoted_lines(std::vector<std::string> &lines);

  /// The delimiter of @p line; a space stands for any run of spaces.
  char
  guess_delimiter(const std::string &line);

  /// The trimmed cells, without their quotation marks and up to a `#` that
  /// follows a space.
  std::vector<std::string>
  split_fields(const std::string &line, char delimiter);

  /// A finite number with a decimal point or a decimal comma.
  std::optional<double>
  read_cell(const std::string &cell);
} // namespace coalesce

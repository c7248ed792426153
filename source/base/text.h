#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Strings and numbers. Nothing here depends on the locale.
namespace coalesce
{
  /// The shortest text that reads back as the same double.
  std::string
  to_text(double value);

  void
  append_number(std::string &text, double value);

  /// A few digits, for people.
  std::string
  rounded(double value, int digits = 6);

  /// A finite decimal number that fills @p text. Fortran's `1d-3` counts.
  std::optional<double>
  to_number(std::string_view text);

  bool
  is_digit(char character);

  bool
  is_letter(char character);

  /// A letter, a digit or an underscore.
  bool
  is_name_character(char character);

  bool
  contains(const std::vector<std::string> &names, std::string_view name);

  bool
  starts_with(std::string_view text, std::string_view prefix);

  /// Without the spaces at either end, non-breaking ones included.
  std::string
  trimmed(std::string_view text);

  /// Trimmed, and without a pair of enclosing quotation marks.
  std::string
  unquoted(std::string_view text);

  /// Trimmed, with the dashes, spaces and signs of typeset text in ASCII.
  std::string
  plain(std::string_view text);

  /// Lower case, without spaces, hyphens and underscores: names that agree in
  /// this form are the same name.
  std::string
  folded(std::string_view text);

  /// The trimmed parts between those @p separators that stand outside
  /// parentheses. Blank text has no parts.
  std::vector<std::string>
  split(std::string_view text, std::string_view separators);

  std::string
  join(const std::vector<std::string> &parts, std::string_view separator);

  /// User's text for a message: in quotes, printable and of bounded length.
  std::string
  in_quotes(std::string_view text);

  /// The letters to add, drop, change or swap to turn one folded name into the
  /// other.
  std::size_t
  edit_distance(std::string_view first, std::string_view second);

  /// Whether @p typed could be a slip for @p name.
  bool
  is_like(std::string_view typed, std::string_view name);

  /// The one of @p candidates, which must not be empty, most like @p name.
  const std::string &
  nearest(std::string_view name, const std::vector<std::string> &candidates);
} // namespace coalesce

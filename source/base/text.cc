#include "base/text.h"

#include <boost/algorithm/string/predicate.hpp>
#include <boost/algorithm/string/replace.hpp>

#if __has_include(<xlocale.h>)
#  include <xlocale.h>
#endif

#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>
#include <numeric>
#include <utility>

namespace coalesce
{
  namespace
  {
    using Replacement = std::pair<std::string_view, std::string_view>;

    constexpr std::array<std::string_view, 10> spaces = {{" ",
                                                          "\t",
                                                          "\r",
                                                          "\u00a0",
                                                          "\u2002",
                                                          "\u2003",
                                                          "\u2009",
                                                          "\u200b",
                                                          "\u202f",
                                                          "\ufeff"}};

    constexpr std::array<Replacement, 16> typeset_signs = {{{"\u2212", "-"},
                                                            {"\u2010", "-"},
                                                            {"\u2011", "-"},
                                                            {"\u2012", "-"},
                                                            {"\u2013", "-"},
                                                            {"\u2014", "-"},
                                                            {"\u00d7", "*"},
                                                            {"\u00b7", "*"},
                                                            {"\u2217", "*"},
                                                            {"\u03c0", "pi"},
                                                            {"\u2264", "<="},
                                                            {"\u2265", ">="},
                                                            {"\u00b2", "^2"},
                                                            {"\ufb01", "fi"},
                                                            {"\ufb00", "ff"},
                                                            {"\ufb03", "ffi"}}};

    bool
    is_ascii(const char character)
    {
      return static_cast<unsigned char>(character) < 0x80;
    }

  } // namespace

  void
  append_number(std::string &text, const double value)
  {
    std::array<char, 32> digits;
    // Whole numbers stay whole: 100000, not 1e+05.
    const auto end =
      std::abs(value) < 1e15 && value == std::trunc(value) ?
        std::to_chars(digits.data(),
                      digits.data() + digits.size(),
                      static_cast<long long>(value)) :
        std::to_chars(digits.data(), digits.data() + digits.size(), value);
    text.append(digits.data(), end.ptr);
  }

  std::string
  to_text(const double value)
  {
    std::string text;
    append_number(text, value);
    return text;
  }

  std::string
  rounded(const double value, const int digits)
  {
    std::array<char, 32> text;
    return {text.data(),
            std::to_chars(text.data(),
                          text.data() + text.size(),
                          value + 0.,
                          std::chars_format::general,
                          digits)
              .ptr};
  }

  std::optional<double>
  to_number(const std::string_view text)
  {
    std::string digits(starts_with(text, "+") && !starts_with(text, "+-") ?
                         text.substr(1) :
                         text);
    std::replace_if(
      digits.begin(),
      digits.end(),
      [](const char c) { return c == 'd' || c == 'D'; },
      'e');


    // strtod() would take blanks, a second sign, hexadecimal numbers and words
    // too.
    if (digits.empty() || digits[0] == '+' ||
        digits.find_first_not_of("0123456789+-.eE") != std::string::npos)
      return {};

    // Not every standard library has from_chars() for doubles.
    static const locale_t classic = newlocale(LC_ALL_MASK, "C", nullptr);
    char                 *stop    = nullptr;
    const double          value   = strtod_l(digits.c_str(), &stop, classic);
    if (*stop != '\0' || !std::isfinite(value))
      return {};
    return value;
  }

  bool
  is_digit(const char character)
  {
    return character >= '0' && character <= '9';
  }

  bool
  is_letter(const char character)
  {
    return (character >= 'a' && character <= 'z') ||
           (character >= 'A' && character <= 'Z');
  }

  bool
  is_name_character(const char character)
  {
    return is_letter(character) || is_digit(character) || character == '_';
  }

  bool
  contains(const std::vector<std::string> &names, const std::string_view name)
  {
    return std::find(names.begin(), names.end(), name) != names.end();
  }

  bool
  starts_with(const std::string_view text, const std::string_view prefix)
  {
    return text.substr(0, prefix.size()) == prefix;
  }

  std::string
  trimmed(std::string_view text)
  {
    for (std::size_t before = text.size() + 1; text.size() < before;)
      {
        before = text.size();
        for (const std::string_view space : spaces)
          {
            if (starts_with(text, space))
              text.remove_prefix(space.size());
            if (boost::ends_with(text, space))
              text.remove_suffix(space.size());
          }
      }
    return std::string(text);
  }

  std::string
  unquoted(const std::string_view text)
  {
    std::string inner = trimmed(text);
    for (const auto &[open, close] : {Replacement{"\"", "\""},
                                      Replacement{"'", "'"},
                                      Replacement{"\u201c", "\u201d"}})
      if (inner.size() >= open.size() + close.size() &&
          starts_with(inner, open) && boost::ends_with(inner, close))
        return trimmed(
          inner.substr(open.size(), inner.size() - open.size() - close.size()));
    return inner;
  }

  std::string
  plain(const std::string_view text)
  {
    std::string result = trimmed(text);
    std::replace(result.begin(), result.end(), '\t', ' ');
    if (std::all_of(result.begin(), result.end(), is_ascii))
      return result;
    for (const std::string_view space : spaces)
      boost::replace_all(result, space, " ");
    for (const auto &[sign, ascii] : typeset_signs)
      boost::replace_all(result, sign, ascii);
    return result;
  }

  std::string
  folded(const std::string_view text)
  {
    std::string result;
    for (const char c : plain(text))
      if (c != ' ' && c != '-' && c != '_')
        result += c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
    return result;
  }

  std::vector<std::string>
  split(const std::string_view text, const std::string_view separators)
  {
    std::vector<std::string> parts;
    if (trimmed(text).empty())
      return parts;
    std::size_t start = 0;
    int         depth = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '(')
        ++depth;
      else if (text[i] == ')')
        --depth;
      else if (depth <= 0 && separators.find(text[i]) != std::string_view::npos)
        {
          parts.push_back(trimmed(text.substr(start, i - start)));
          start = i + 1;
        }
    parts.push_back(trimmed(text.substr(start)));
    return parts;
  }

  std::string
  join(const std::vector<std::string> &parts, const std::string_view separator)
  {
    std::string text;
    for (std::size_t i = 0; i < parts.size(); ++i)
      text.append(i == 0 ? "" : separator).append(parts[i]);
    return text;
  }

  std::string
  in_quotes(const std::string_view text)
  {
    std::size_t length = std::min<std::size_t>(text.size(), 160);
    // A UTF-8 character is not cut in two.
    while (length > 0 && length < text.size() && (text[length] & 0xc0) == 0x80)
      --length;
    std::string shown(text.substr(0, length));
    std::replace_if(
      shown.begin(),
      shown.end(),
      [](const char c) { return is_ascii(c) && c < ' '; },
      ' ');
    return "'" + shown + (length < text.size() ? "...'" : "'");
  }

  std::size_t
  edit_distance(const std::string_view first, const std::string_view second)
  {
    const std::string        a = folded(first.substr(0, 200));
    const std::string        b = folded(second.substr(0, 200));
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    std::vector<std::size_t> above = row;
    for (std::size_t i = 1; i <= a.size(); ++i)
      {
        const std::vector<std::size_t> two_above = std::exchange(above, row);
        row[0]                                   = i;
        for (std::size_t j = 1; j < row.size(); ++j)
          {
            row[j] = std::min({above[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1),
                               above[j] + 1,
                               row[j - 1] + 1});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
              row[j] = std::min(row[j], two_above[j - 2] + 1);
          }
      }
    return row.back();
  }

  bool
  is_like(const std::string_view typed, const std::string_view name)
  {
    return edit_distance(typed, name) <= 1 + name.size() / 4;
  }

  const std::string &
  nearest(const std::string_view          name,
          const std::vector<std::string> &candidates)
  {
    return *std::min_element(candidates.begin(),
                             candidates.end(),
                             [&](const std::string &a, const std::string &b) {
                               return edit_distance(name, a) <
                                      edit_distance(name, b);
                             });
  }
} // namespace coalesce

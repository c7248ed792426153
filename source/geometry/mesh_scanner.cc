#include "geometry/mesh_scanner.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <cmath>
#include <utility>

namespace coalesce::mesh_files
{
  namespace
  {
    constexpr std::string_view white_space     = " \t\r\n";
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

    /// A double holds every whole number below this.
    constexpr double largest_index = 1e15;
  } // namespace

  Scanner::Scanner(const std::string_view bytes, std::string file)
    : bytes(bytes)
    , file(std::move(file))
    , next(starts_with(bytes, byte_order_mark) ? byte_order_mark.size() : 0)
  {}

  void
  Scanner::refuse_at(const std::size_t offset, const std::string &reason) const
  {
    const std::string_view before = bytes.substr(0, offset);
    const std::string      line_number =
      std::to_string(1 + std::count(before.begin(), before.end(), '\n'));
    throw InputError("Mesh/File/Name",
                     (is_binary ? file : file + ":" + line_number) + ": " +
                       reason);
  }

  void
  Scanner::refuse(const std::string &reason) const
  {
    refuse_at(last, reason);
  }

  void
  Scanner::refuse_damage(const std::string &reason) const
  {
    refuse(reason + "; copy the file again, or save it anew");
  }

  std::string_view
  Scanner::take(const std::size_t length)
  {
    if (next == bytes.size() || length > bytes.size() - next)
      refuse_damage("the file is cut short");
    last = std::exchange(next, next + length);
    return bytes.substr(last, length);
  }

  std::string_view
  Scanner::peek()
  {
    next = std::min(bytes.find_first_not_of(white_space, next), bytes.size());
    return bytes.substr(next);
  }

  bool
  Scanner::at_line_end() const
  {
    const std::size_t end = bytes.find_first_not_of(" \t\r", next);
    return end == std::string_view::npos || bytes[end] == '\n';
  }

  std::string
  Scanner::rest_of_line()
  {
    const std::size_t end  = std::min(bytes.find('\n', next), bytes.size());
    std::string       text = trimmed(take(end - next));
    next                   = std::min(next + 1, bytes.size());
    return text;
  }

  std::string
  Scanner::line()
  {
    peek();
    return rest_of_line();
  }

  std::string
  Scanner::word()
  {
    const std::string_view rest = peek();
    return std::string(
      take(std::min(rest.find_first_of(white_space), rest.size())));
  }

  void
  Scanner::skip_past(const std::string &text)
  {
    const std::size_t start = bytes.find(text, next);
    if (start == std::string_view::npos)
      refuse_damage("the file is cut short before " + in_quotes(text));
    next = start;
    take(text.size());
  }

  double
  Scanner::as_number(const std::string_view text) const
  {
    const std::optional<double> value = to_number(text);
    if (!value)
      refuse_damage(in_quotes(text) + " stands where a number should");
    return *value;
  }

  std::size_t
  Scanner::as_index(const double value) const
  {
    if (!(value >= 0 && value < largest_index && value == std::floor(value)))
      refuse_damage(rounded(value) + " is no count or tag");
    return static_cast<std::size_t>(value);
  }

  std::size_t
  Scanner::text_index()
  {
    return as_index(as_number(word()));
  }

  void
  Scanner::end_record(const std::size_t start, const std::string &subject) const
  {
    if (!is_binary &&
        (!at_line_end() || bytes.substr(start, next - start).find('\n') !=
                             std::string_view::npos))
      refuse_at(start,
                "the " + subject +
                  " has too few or too many numbers; correct the line, or save "
                  "the file anew");
  }
} // namespace coalesce::mesh_files

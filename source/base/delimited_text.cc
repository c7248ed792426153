#include "base/delimited_text.h"

#include "base/text.h"

#include <algorithm>

namespace coalesce
{
  namespace
  {
    std::size_t
    count_numbers(const std::vector<std::string> &fields)
    {
      return std::count_if(fields.begin(), fields.end(), read_cell);
    }
  } // namespace

  bool
  is_blank_or_comment(const std::string &line)
  {
    const std::string text  = trimmed(line);
    const std::size_t first = text.find_first_not_of(" \t,;|\"");
    // A spreadsheet shows a failed cell as #DIV/0!, #N/A or #####.
    const std::size_t cell_end = text.find_first_of(",;\t");
    const bool        is_failed_cell =
      cell_end != std::string::npos && cell_end > 2 &&
      text.find_first_not_of("#ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?") == cell_end;

    // A spreadsheet quotes a comment that holds a delimiter; with numbers
    // beside it, it is a label.
    if (starts_with(text, "\"#"))
      return count_numbers(split_fields(text, guess_delimiter(text))) < 2;
    return first == std::string::npos ||
           (starts_with(text, "#") && !is_failed_cell) ||
           starts_with(text, "%");
  }

  bool
  holds_numbers(const std::string &line)
  {
    if (is_blank_or_comment(line))
      return false;
    const char                     delimiter = guess_delimiter(line);
    const std::vector<std::string> fields    = split_fields(line, delimiter);
    const auto                     is_number = [](const std::string &field) {
      return read_cell(field).has_value();
    };
    // A title may mention a number; a row of data starts with one, or has
    // nothing but empty cells before it.
    const auto first =
      std::find_if(fields.begin(), fields.end(), [](const std::string &field) {
        return !field.empty();
      });
    return fields.size() > 1 &&
           (delimiter == ' ' ? is_number(*first) || is_number(fields[1]) :
                               std::any_of(first, fields.end(), is_number));
  }

  bool
  holds_only_numbers(const std::string &line)
  {
    const std::vector<std::string> fields =
      split_fields(line, guess_delimiter(line));
    return fields.size() > 1 && count_numbers(fields) == fields.size();
  }

  void
  join_quoted_lines(std::vector<std::string> &lines)
  {
    // A quotation opens at the start of a cell and closes at its end; any other
    // mark, such as that for inches, pairs with nothing.
    constexpr std::string_view borders = " \t,;|";
    const auto is_border = [&](const std::string &line, const std::size_t i) {
      return i >= line.size() ||
             borders.find(line[i]) != std::string_view::npos;
    };
    const auto ends_in_quotation = [&](const std::string &line, bool is_open) {
      for (std::size_t i = 0; i < line.size(); ++i)
        if (line[i] == '"' && is_open && i + 1 < line.size() &&
            line[i + 1] == '"')
          ++i;
        else if (line[i] == '"' && is_border(line, is_open ? i + 1 : i - 1))
          is_open = !is_open;
      return is_open;
    };

    constexpr std::size_t longest_note = 100;
    for (std::size_t first = 0; first < lines.size(); ++first)
      if (lines[first].find('"') != std::string::npos &&
          !starts_with(lines[first], "#") && !starts_with(lines[first], "%") &&
          ends_in_quotation(lines[first], false))
        {
          // A mark that is never closed, or only by another note's, must
          // swallow no rows.
          const std::size_t end  = std::min(first + longest_note, lines.size());
          std::size_t       last = first + 1;
          while (last < end && ends_in_quotation(lines[last], true))
            ++last;
          if (last == end)
            continue;
          std::string joined = lines[first];
          for (std::size_t k = first + 1; k <= last; ++k)
            joined += " " + lines[k];
          if (std::count(joined.begin(), joined.end(), '"') % 2 != 0)
            continue;
          std::fill(lines.begin() + first, lines.begin() + last + 1, "");
          lines[first] = joined;
        }
  }



  char
  guess_delimiter(const std::string &line)
  {
    const auto count = [&](const char delimiter) {
      return split_fields(line, delimiter).size();
    };
    for (const char delimiter : {';', '|'})
      if (count(delimiter) > 1)
        return delimiter;
    if (count(',') == 1)
      return count('\t') > 1 ? '\t' : ' ';

    // "0,5 1,2" is two numbers with decimal commas; "0, 1" and "a b,c" are not.
    for (const char delimiter : {'\t', ' '})
      {
        const std::vector<std::string> fields   = split_fields(line, delimiter);
        const auto                     is_whole = [](const std::string &f) {
          return f.find(',') == std::string::npos ||
                 (is_digit(f.back()) && f[0] != ',' && read_cell(f));
        };
        if (count_numbers(fields) > 1 &&
            std::all_of(fields.begin(), fields.end(), is_whole))
          return delimiter;
      }
    return ',';
  }

  std::vector<std::string>
  split_fields(const std::string &line, const char delimiter)
  {
    const std::string        text = delimiter == ' ' ? plain(line) : line;
    std::vector<std::string> fields(1);
    bool                     in_quotation = false;
    for (std::size_t i = 0; i < text.size(); ++i)
      {
        const bool after_space = i > 0 && text[i - 1] == ' ';
        if (text[i] == '"')
          in_quotation = !in_quotation;
        else if (!in_quotation && text[i] == '#' && after_space &&
                 i + 1 < text.size() && text[i + 1] == ' ')
          {
            if (delimiter == ' ')
              fields.pop_back();
            break;
          }
        else if (in_quotation || text[i] != delimiter)
          fields.back() += text[i];
        else if (delimiter != ' ' || !after_space)
          fields.emplace_back();
      }
    for (std::string &field : fields)
      field = plain(field);
    return fields;
  }

  std::optional<double>
  read_cell(const std::string &cell)
  {
    std::string digits = cell;
    std::replace(digits.begin(), digits.end(), ',', '.');
    return to_number(digits);
  }
} // namespace coalesce

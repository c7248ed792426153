#include <coalesce/base/exceptions.h>
#include <coalesce/base/parameter_section.h>

#include "base/parameter_store.h"
#include "base/text.h"
#include "base/text_file.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace coalesce
{
  namespace
  {
    std::string
    in_words(const Range &range)
    {
      std::string       lower = range.lowest == Range::positive().lowest ?
                                  "above 0" :
                                  "at least " + to_text(range.lowest);
      const std::string upper = "at most " + to_text(range.highest);
      if (range.highest == Range().highest)
        return lower;
      return range.lowest == Range().lowest ? upper : lower + " and " + upper;
    }

    bool
    has_comma_between_digits(const std::string &text)
    {
      for (std::size_t i = 1; i + 1 < text.size(); ++i)
        if (text[i] == ',' && is_digit(text[i - 1]) && is_digit(text[i + 1]))
          return true;
      return false;
    }

    InputError
    decimal_comma(const std::string &text, const std::string &parameter)
    {
      return {parameter,
              in_quotes(text) + " has a decimal comma; type a point, as in "
                                "0.5, and no thousands separator"};
    }

    unsigned int
    read_whole_number(const std::string &text,
                      const std::string &parameter,
                      const Range       &range)
    {
      if (text.size() > 4 && text[text.size() - 4] == '.' &&
          std::all_of(text.end() - 3, text.end(), is_digit))
        throw InputError(
          parameter,
          in_quotes(text) +
            " is a count; type it without a point or a thousands separator");
      const double value = read_number(
        text,
        parameter,
        {std::max(range.lowest, 0.),
         std::min<double>(range.highest,
                          std::numeric_limits<unsigned int>::max())});
      if (value != std::trunc(value))
        throw InputError(parameter,
                         in_quotes(text) + " is not a whole number; round it");
      return static_cast<unsigned int>(value);
    }

    const std::string &
    read_choice(const std::string              &text,
                const std::string              &parameter,
                const std::vector<std::string> &choices)
    {
      if (choices.empty())
        throw InputError(parameter,
                         in_quotes(text) +
                           " is not known; name its library in 'Plugins'");
      const std::string &best = nearest(text, choices);
      if (folded(best) != folded(text))
        throw InputError(parameter,
                         in_quotes(text) + " is not a choice; " +
                           (is_like(text, best) ||
                                starts_with(folded(best), folded(text)) ?
                              "did you mean " + in_quotes(best) + "? The" :
                              "the") +
                           " choices are: " + join(choices, ", "));
      return best;
    }

    std::string
    with_choices(const std::string              &help,
                 const std::vector<std::string> &choices)
    {
      return choices.empty() ? help :
                               help + " Choices: " + join(choices, " | ") + ".";
    }

    template <typename Number>
    std::string
    list_text(const std::vector<Number> &values)
    {
      std::vector<std::string> items(values.size());
      std::transform(values.begin(), values.end(), items.begin(), to_text);
      return join(items, ", ");
    }
  } // namespace

  double
  read_number(const std::string &text,
              const std::string &parameter,
              const Range       &range)
  {
    const std::string     digits = plain(text);
    std::optional<double> value  = to_number(digits);
    if (!value && has_comma_between_digits(digits) &&
        split(digits, ",").size() > 1)
      throw decimal_comma(text, parameter);
    try
      {
        if (!value && !digits.empty())
          value = Expression(digits).compiled({})({});
      }
    catch (const InputError &)
      {
        value.reset();
      }
    if (!value || !std::isfinite(*value))
      throw InputError(parameter,
                       in_quotes(text) +
                         " is not a finite number; type one such as 0.5, 1e-3 "
                         "or 2*pi, and commas between those of a list");
    if (*value < range.lowest || *value > range.highest)
      throw InputError(parameter,
                       in_quotes(text) + " is out of range; choose a value " +
                         in_words(range));
    return *value;
  }

  std::vector<std::string>
  read_list(const std::string &text, const std::string &parameter)
  {
    const bool has_semicolon = text.find(';') != std::string::npos;
    if (!has_semicolon && has_comma_between_digits(text) &&
        text.find('.') == std::string::npos &&
        plain(text).find(", ") != std::string::npos)
      throw decimal_comma(text, parameter);
    std::vector<std::string> items = split(text, has_semicolon ? ";" : ",");
    if (!items.empty() && items.back().empty())
      items.pop_back();
    return items;
  }

  ParameterSection::ParameterSection(Store      &store,
                                     std::string path,
                                     const bool  used)
    : store(&store)
    , path(std::move(path))
    , used(used)
  {}

  ParameterSection
  ParameterSection::subsection(const std::string &name,
                               const bool         is_used) const
  {
    return ParameterSection(*store, path_of(name), used && is_used);
  }

  std::string
  ParameterSection::path_of(const std::string &name) const
  {
    return path.empty() ? name : path + "/" + name;
  }

  std::string
  ParameterSection::text_of(const std::string &name,
                            const std::string &current,
                            const std::string &help,
                            const Pattern     &pattern) const
  {
    return store->text(path_of(name), current, help, pattern, used);
  }

  void
  ParameterSection::add_parameter(const std::string &name,
                                  double            &value,
                                  const std::string &help,
                                  const Range       &range) const
  {
    value = read_number(text_of(name,
                                to_text(value),
                                help,
                                {Pattern::Kind::real_number, false, range}),
                        path_of(name),
                        range);
  }

  void
  ParameterSection::add_parameter(const std::string &name,
                                  unsigned int      &value,
                                  const std::string &help,
                                  const Range       &range) const
  {
    value =
      read_whole_number(text_of(name,
                                to_text(value),
                                help,
                                {Pattern::Kind::whole_number, false, range}),
                        path_of(name),
                        range);
  }

  void
  ParameterSection::add_parameter(const std::string   &name,
                                  std::vector<double> &values,
                                  const std::string   &help,
                                  const Range         &range) const
  {
    const std::string text = text_of(
      name, list_text(values), help, {Pattern::Kind::real_number, true, range});
    values.clear();
    for (const std::string &item : read_list(text, path_of(name)))
      values.push_back(read_number(item, path_of(name), range));
  }

  void
  ParameterSection::add_parameter(const std::string         &name,
                                  std::vector<unsigned int> &values,
                                  const std::string         &help,
                                  const Range               &range) const
  {
    const std::string text =
      text_of(name,
              list_text(values),
              help,
              {Pattern::Kind::whole_number, true, range});
    values.clear();
    if (text.find(",0") != std::string::npos)
      throw decimal_comma(text, path_of(name));
    for (const std::string &item : read_list(text, path_of(name)))
      values.push_back(read_whole_number(item, path_of(name), range));
  }

  void
  ParameterSection::add_parameter(const std::string &name,
                                  std::string       &value,
                                  const std::string &help) const
  {
    value = text_of(name, value, help, {});
  }

  void
  ParameterSection::add_file(const std::string &name,
                             std::string       &file,
                             const std::string &help) const
  {
    file = text_of(name, file, help, {Pattern::Kind::file});
    if (!file.empty())
      file = std::filesystem::absolute(
               path_from(store->folder_of(path_of(name)), file))
               .string();
  }

  void
  ParameterSection::add_choice(const std::string              &name,
                               std::string                    &value,
                               const std::vector<std::string> &choices,
                               const std::string              &help) const
  {
    value = read_choice(text_of(name,
                                value,
                                with_choices(help, choices),
                                {Pattern::Kind::choice, false, {}, choices}),
                        path_of(name),
                        choices);
  }

  void
  ParameterSection::add_choices(const std::string              &name,
                                std::vector<std::string>       &values,
                                const std::vector<std::string> &choices,
                                const std::string              &help) const
  {
    const std::string text =
      text_of(name,
              join(values, ", "),
              with_choices(help, choices),
              {Pattern::Kind::choice, true, {}, choices});
    values.clear();
    for (const std::string &item :
         read_list(folded(text) == "none" ? "" : text, path_of(name)))
      {
        const std::string &choice = read_choice(item, path_of(name), choices);
        if (!contains(values, choice))
          values.push_back(choice);
      }
  }

  void
  ParameterSection::add_expression(Expression                     &expression,
                                   const std::vector<std::string> &variables,
                                   const std::string              &help) const
  {
    const std::string text =
      text_of("Function expression", expression.text(), help, {});
    const std::string constants =
      text_of("Function constants",
              expression.constants(),
              "Names for the expression, such as k = 10, c = 2*k.",
              {});
    if (trimmed(text).empty() && !expression.empty())
      throw InputError(path_of("Function expression"),
                       "the formula is empty; type one, such as " +
                         expression.text());
    expression = Expression(text, constants).compiled(variables, path);
  }
} // namespace coalesce

#include "input/parameter_tree.h"

#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <sstream>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// ParameterHandler cuts a line at any #, so this stands in for it there.
    constexpr char hash = '\x01';

    /// The handler keeps values as a file would spell them, so that what it
    /// prints reads back the same: a last backslash would continue the line,
    /// and outer quotation marks would be dropped.
    std::string
    escaped(const std::string &value)
    {
      std::string text;
      for (const char c : value)
        text += c == '#' ? hash : c == '\n' || c == '\r' ? ' ' : c;
      return unquoted(text) != text || (!text.empty() && text.back() == '\\') ?
               '"' + text + '"' :
               text;
    }

    std::string
    unescaped(const std::string &text)
    {
      std::string value = unquoted(text);
      std::replace(value.begin(), value.end(), hash, '#');
      return value;
    }
  } // namespace

  std::string
  section_of(const std::string &path)
  {
    return path.find('/') == std::string::npos ?
             "" :
             path.substr(0, path.rfind('/'));
  }

  std::string
  last_name_of(const std::string &path)
  {
    return path.substr(path.rfind('/') + 1);
  }

  std::string
  place_of(const std::string &section)
  {
    return section.empty() ? "at the top level" :
                             "in subsection " + in_quotes(section);
  }

  std::string
  suggestion(const std::string &typed, const std::set<std::string> &known)
  {
    for (const std::string &path : known)
      if (folded(path) == folded(typed + "/Name"))
        return "did you mean 'Name' " + place_of(section_of(path)) + "?";

    // The name counts most; among equals, the section nearest the typed one.
    const auto distance = [&](const std::string &path) {
      const bool is_elsewhere =
        folded(section_of(path)) != folded(section_of(typed));
      const bool is_inside =
        starts_with(folded(path), folded(section_of(typed)));
      const std::string name = folded(last_name_of(typed));
      const bool        is_part =
        name.size() > 2 &&
        folded(last_name_of(path)).find(name) != std::string::npos;
      const std::size_t edits =
        std::min<std::size_t>(edit_distance(name, last_name_of(path)),
                              is_part ? 2 : 100);
      return std::pair(2 * edits + (is_elsewhere ? 1 : 0) + (is_inside ? 0 : 1),
                       edit_distance(section_of(typed), section_of(path)));
    };
    const std::string &best = *std::min_element(
      known.begin(), known.end(), [&](const auto &a, const auto &b) {
        return distance(a) < distance(b);
      });
    std::vector<std::string> homes;
    std::vector<std::string> siblings;
    for (const std::string &path : known)
      if (folded(last_name_of(path)) == folded(last_name_of(typed)) &&
          distance(path).first == distance(best).first)
        homes.push_back(place_of(section_of(path)));
      else if (folded(section_of(path)) == folded(section_of(typed)))
        siblings.push_back(in_quotes(last_name_of(path)));
    if (!homes.empty() && homes.size() <= 3)
      return "it belongs " + join(homes, " or ");
    if (!homes.empty())
      return "it belongs " + place_of(section_of(best));

    // Far from every name, as a symbol such as eps is, the nearest says
    // nothing.
    const std::string name = folded(last_name_of(typed));
    if (!siblings.empty() && distance(best).first > name.size() + 2)
      return "there are " + join(siblings, ", ");
    return "did you mean " + in_quotes(last_name_of(best)) + " " +
           place_of(section_of(best)) + "?";
  }

  ParameterTree::ParameterTree()
    : handler(std::make_unique<ParameterHandler>())
  {}

  ParameterTree::~ParameterTree() = default;

  std::string
  ParameterTree::text(const std::string &path,
                      const std::string &current,
                      const std::string &help,
                      const ParameterSection::Pattern & /*pattern*/,
                      const bool used)
  {
    if (const auto [place, is_new] = index.emplace(path, declared.size());
        !is_new)
      {
        declared[place->second].used = used;
        return get(path);
      }

    // ParameterSection checks the values, and explains more than a pattern can.
    declared.push_back({path, current, used, ""});
    const std::vector<std::string> names = split(path, "/");
    for (std::size_t k = 0; k + 1 < names.size(); ++k)
      handler->enter_subsection(names[k]);
    handler->declare_entry(
      names.back(), escaped(current), Patterns::Anything(), help);
    for (std::size_t k = 0; k + 1 < names.size(); ++k)
      handler->leave_subsection();
    return current;
  }

  std::string
  ParameterTree::folder_of(const std::string &path)
  {
    declared[index.at(path)].is_file = true;
    return declared[index.at(path)].folder;
  }

  std::string
  ParameterTree::get(const std::string &path) const
  {
    const std::vector<std::string> names = split(path, "/");
    return unescaped(
      handler->get({names.begin(), names.end() - 1}, names.back()));
  }

  void
  ParameterTree::set(const std::string &path,
                     const std::string &value,
                     const std::string &folder)
  {
    const std::vector<std::string> names = split(path, "/");
    std::string text = "set " + names.back() + " = " + escaped(value);
    for (std::size_t k = names.size() - 1; k-- > 0;)
      text.insert(0, "subsection " + names[k] + "\n").append("\nend");
    handler->parse_input_from_string(text);
    declared[index.at(path)].folder = folder;
  }

  std::string
  ParameterTree::print(const bool with_help) const
  {
    std::ostringstream stream;
    handler->print_parameters(stream,
                              (with_help ? ParameterHandler::PRM :
                                           ParameterHandler::ShortPRM) |
                                ParameterHandler::KeepDeclarationOrder);

    std::istringstream lines(stream.str());
    std::string        text;
    for (std::string line; std::getline(lines, line);)
      text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
    boost::replace_all(text, std::string(1, hash), "\\#");
    return text.erase(text.find_last_not_of('\n') + 1) + "\n";
  }
} // namespace coalesce

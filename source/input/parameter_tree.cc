#include "input/parameter_tree.h"

#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <map>
#include <sstream>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    /// ParameterHandler cuts a line at any #, so this stands in for it there.
    constexpr char hash = '\x01';

    /// Values are kept as a file would spell them, so that what is
    /// printed reads back the same: a last backslash would continue the line,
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

    using Entries = std::vector<const ParameterTree::Entry *>;

    /// The @p entries in the layout of ParameterHandler::ShortPRM. Their paths
    /// agree up to the character @p start.
    void
    print_values(const Entries     &entries,
                 const std::size_t  start,
                 const std::string &indent,
                 std::ostream      &stream)
    {
      Entries                        own;
      std::size_t                    longest = 0;
      std::vector<std::string>       names;
      std::map<std::string, Entries> subsections;
      for (const ParameterTree::Entry *const entry : entries)
        if (const std::size_t slash = entry->path.find('/', start);
            slash == std::string::npos)
          {
            own.push_back(entry);
            longest = std::max(longest, entry->path.size());
          }
        else
          {
            const std::string name = entry->path.substr(start, slash - start);
            Entries          &members = subsections[name];
            if (members.empty())
              names.push_back(name);
            members.push_back(entry);
          }

      for (const ParameterTree::Entry *const entry : own)
        stream << indent << "set " << entry->path.substr(start)
               << std::string(longest - entry->path.size(), ' ') << " = "
               << entry->spelling << '\n';
      for (const std::string &name : names)
        {
          stream << indent << "subsection " << name << '\n';
          print_values(
            subsections[name], start + name.size() + 1, indent + "  ", stream);
          stream << indent << "end\n";
        }
    }

    void
    print_with_help(const Entries &entries, std::ostream &stream)
    {
      ParameterHandler handler;
      for (const ParameterTree::Entry *const entry : entries)
        {
          const std::vector<std::string> names = split(entry->path, "/");
          for (std::size_t k = 0; k + 1 < names.size(); ++k)
            handler.enter_subsection(names[k]);
          // ParameterSection checks the values, and explains more than a
          // pattern can.
          handler.declare_entry(names.back(),
                                escaped(entry->default_text),
                                Patterns::Anything(),
                                entry->help);
          handler.set(names.back(), entry->spelling);
          for (std::size_t k = 0; k + 1 < names.size(); ++k)
            handler.leave_subsection();
        }
      handler.print_parameters(
        stream, ParameterHandler::PRM | ParameterHandler::KeepDeclarationOrder);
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
        return unescaped(declared[place->second].spelling);
      }

    declared.push_back({path, current, used, escaped(current), help});
    return current;
  }

  std::string
  ParameterTree::folder_of(const std::string &path)
  {
    declared[index.at(path)].is_file = true;
    return declared[index.at(path)].folder;
  }

  const ParameterTree::Entry *
  ParameterTree::find(const std::string &path) const
  {
    const auto place = index.find(path);
    return place == index.end() ? nullptr : &declared[place->second];
  }

  std::string
  ParameterTree::get(const std::string &path) const
  {
    return unescaped(declared[index.at(path)].spelling);
  }

  void
  ParameterTree::set(const std::string &path,
                     const std::string &value,
                     const std::string &folder)
  {
    Entry &entry   = declared[index.at(path)];
    entry.spelling = escaped(value);
    entry.folder   = folder;
    std::replace(entry.spelling.begin(), entry.spelling.end(), '\t', ' ');
  }

  std::string
  ParameterTree::print(const bool with_help) const
  {
    Entries all;
    all.reserve(declared.size());
    for (const Entry &entry : declared)
      all.push_back(&entry);
    std::ostringstream stream;
    if (with_help)
      print_with_help(all, stream);
    else
      print_values(all, 0, "", stream);

    std::istringstream lines(stream.str());
    std::string        text;
    for (std::string line; std::getline(lines, line);)
      text += line.erase(line.find_last_not_of(' ') + 1) + "\n";
    boost::replace_all(text, std::string(1, hash), "\\#");
    return text.erase(text.find_last_not_of('\n') + 1) + "\n";
  }
} // namespace coalesce

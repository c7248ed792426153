#include "model/table_header.h"

#include "base/delimited_text.h"
#include "base/text.h"

#include <algorithm>

namespace coalesce::table_header
{
  namespace
  {
    /// Whether @p cell could be a unit such as `mm`, `[1/m]` or `-`, and is no
    /// number, nor a slip or a stand-in for one.
    bool
    is_unit(const std::string &cell)
    {
      const std::string name = folded(cell);
      if (has({"nan", "na", "n/a", "null", "none", "inf", "+inf", "infinity"},
              name) ||
          starts_with(name, "#") || read_cell(cell))
        return false;
      return name.empty() ||
             !(is_digit(name[0]) || name[0] == '.' || name[0] == '+') ||
             starts_with(name, "1/") || starts_with(name, "10^");
    }
  } // namespace



  bool
  has(const Fields &names, const std::string &name)
  {
    return std::find(names.begin(), names.end(), name) != names.end();
  }



  std::string
  standard_name(const std::string &name)
  {
    return folded(name) == "rho" ? "density" : folded(name);
  }



  Fields
  column_names(std::string line)
  {
    line.erase(0, line.find_first_not_of("#% "));
    // Units may hold spaces and delimiters.
    for (std::size_t open = 0;
         (open = line.find_first_of("([", open)) != std::string::npos;)
      line.erase(
        open, std::min(line.find_first_of(")]", open), line.size()) - open + 1);
    Fields names = split_fields(line, guess_delimiter(line));

    // gnuplot's users number their columns, as in `1:x`.
    for (std::size_t k = 0; k < names.size(); ++k)
      if (const std::string number = std::to_string(k + 1) + ":";
          starts_with(names[k], number))
        names[k].erase(0, number.size());
    for (std::string &name : names)
      name = standard_name(name);
    if (!has(names, "x"))
      std::replace(
        names.begin(), names.end(), std::string("position"), std::string("x"));
    return names;
  }



  Fields
  header_names(const std::string &line, const std::string &column)
  {
    // A label may stand before the names, as in `# Columns: x density`.
    // Before a
    // delimiter it is a label of no column.
    const std::size_t label_end = line.find_first_of(":=,;|\t([\"");
    const bool        has_label = label_end != std::string::npos &&
                           (line[label_end] == ':' || line[label_end] == '=');
    for (const std::string &text :
         {has_label ? line.substr(label_end + 1) : line, line})
      {
        Fields names = column_names(text);
        if (!column.empty() && has(names, folded(column)))
          for (std::string &name : names)
            name = name == folded(column) ? "density" :
                   name == "density"      ? "total" :
                                            name;
        if (has(names, "x") && (has(names, "density") || has(names, "mass")))
          return names;
      }
    return {};
  }



  bool
  holds_units(const std::string &line)
  {
    const Fields fields    = split_fields(line, guess_delimiter(line));
    const auto   is_length = [](const std::string &field) {
      return has({"m", "km", "cm", "mm", "um", "\u00b5m", "\u03bcm", "nm"},
                 field) ||
             (field.size() > 2 && (field[0] == '[' || field[0] == '('));
    };
    const bool may_be_one =
      std::any_of(fields.begin(), fields.end(), is_length);
    return std::all_of(fields.begin(),
                       fields.end(),
                       [=](const std::string &field) {
                         return is_unit(field) || (may_be_one && field == "1");
                       });
  }



  bool
  is_time(const std::string &name)
  {
    return name == "t" || name == "time" || name == "times" ||
           name == "timestep" || name == "step" || name == "frame" ||
           name == "snapshot";
  }
} // namespace coalesce::table_header

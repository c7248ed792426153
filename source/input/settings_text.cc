#include "input/settings_text.h"

#include "input/parameter_tree.h"
#include "input/settings_parameters.h"

namespace coalesce
{
  namespace
  {
    std::string
    list_values(Settings &settings, const bool only_used)
    {
      ParameterTree tree;
      add_parameters(ParameterSection(tree), settings);
      std::string lines;
      for (const ParameterTree::Entry &entry : tree.entries())
        if (entry.used || !only_used)
          lines += entry.path + " = " + tree.get(entry.path) + "\n";
      return lines;
    }
  } // namespace

  void
  validate(Settings &settings)
  {
    ParameterTree tree;
    add_parameters(ParameterSection(tree), settings);
  }

  std::string
  to_parameter_file(Settings settings)
  {
    ParameterTree tree;
    add_parameters(ParameterSection(tree), settings);
    return tree.print(false);
  }

  std::string
  list_used_values(Settings settings)
  {
    return list_values(settings, true);
  }

  std::string
  list_default_values()
  {
    Settings defaults;
    return list_values(defaults, false);
  }
} // namespace coalesce

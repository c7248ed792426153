#pragma once

#include <coalesce/base/exceptions.h>

#include "base/registry.h"
#include "base/text.h"

#include <algorithm>
#include <cctype>

namespace coalesce
{
  /// Give every registered plugin of a kind its subsection, and return those
  /// with the @p names. Objects in @p current serve for their own class, and
  /// stay if that class is not registered.
  template <typename Interface>
  std::vector<std::shared_ptr<Interface>>
  add_plugin_sections(const ParameterSection                        &section,
                      const std::vector<std::shared_ptr<Interface>> &current,
                      const std::vector<std::string>                &names)
  {
    const auto current_named = [&](const std::string &name) {
      std::vector<std::shared_ptr<Interface>> found;
      for (const std::shared_ptr<Interface> &plugin : current)
        if (registered_name(*plugin) == name)
          found.push_back(plugin);
      return found;
    };
    std::vector<std::shared_ptr<Interface>> chosen = current_named("");
    for (const internal::PluginRecord &record :
         registered_plugins(typeid(Interface)))
      {
        std::vector<std::shared_ptr<Interface>> own =
          current_named(record.name);
        if (own.empty())
          own.push_back(std::static_pointer_cast<Interface>(record.create()));

        std::string title    = record.name;
        title[0]             = static_cast<char>(std::toupper(title[0]));
        const bool is_chosen = contains(names, record.name);
        own[0]->add_parameters(section.subsection(title, is_chosen));
        if (is_chosen)
          chosen.insert(chosen.end(), own.begin(), own.end());
      }
    return chosen;
  }

  /// The names of the plugins of a kind; their descriptions go into @p help.
  template <typename Interface>
  std::vector<std::string>
  list_plugins(std::string &help)
  {
    std::vector<std::string> names;
    for (const internal::PluginRecord &record :
         registered_plugins(typeid(Interface)))
      {
        names.push_back(record.name);
        help += "\n" + record.name + ": " + record.description;
      }
    return names;
  }

  /// The entry `Name`, which chooses one plugin.
  template <typename Interface>
  void
  add_plugin(const ParameterSection     &section,
             std::shared_ptr<Interface> &plugin,
             std::string                 help)
  {
    if (!plugin)
      throw InputError(section.path_of("Name"),
                       "the pointer is null; set it to an object");
    std::vector<std::string> choices = list_plugins<Interface>(help);
    std::string              name    = registered_name(*plugin);
    if (name.empty())
      choices.push_back(name = "unregistered");
    section.add_choice("Name", name, choices, help);
    plugin = add_plugin_sections<Interface>(section, {plugin}, {name}).front();
  }

  /// The entry @p entry, which chooses any number of plugins.
  template <typename Interface>
  void
  add_plugins(const ParameterSection                  &section,
              const std::string                       &entry,
              std::vector<std::shared_ptr<Interface>> &plugins,
              std::string                              help)
  {
    std::vector<std::string> names;
    for (const std::shared_ptr<Interface> &plugin : plugins)
      if (!plugin)
        throw InputError(section.path_of(entry),
                         "a pointer is null; set it to an object");
      else if (!registered_name(*plugin).empty())
        names.push_back(registered_name(*plugin));
    const std::vector<std::string> choices = list_plugins<Interface>(help);
    section.add_choices(entry, names, choices, help);
    plugins = add_plugin_sections(section, plugins, names);
  }
} // namespace coalesce

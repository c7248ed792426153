#pragma once

#include <coalesce/base/plugin.h>

#include <string>
#include <vector>

namespace coalesce
{
  /// The plugins of one kind, sorted by name. Throws an InputError if two
  /// share a name.
  std::vector<internal::PluginRecord>
  registered_plugins(std::type_index interface);

  /// The name under which @p plugin's class is registered; empty if it is not.
  std::string
  registered_name(const Plugin &plugin);

  /// That name, or words for a class that has none.
  inline std::string
  name_of(const Plugin &plugin)
  {
    return registered_name(plugin).empty() ? "your own" :
                                             registered_name(plugin);
  }

  /// Load a shared library, whose plugins then register themselves. It stays
  /// loaded, because objects of its classes may outlive any caller.
  void
  load_plugin_library(const std::string &file);

  /// Whether this is the potential or the law that does nothing.
  inline bool
  is_none(const Plugin &plugin)
  {
    return registered_name(plugin) == "none";
  }
} // namespace coalesce

#include "base/registry.h"

#include <coalesce/base/exceptions.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"

#include <dlfcn.h>

#include <algorithm>

namespace coalesce
{
  namespace
  {
    // Registrations run before main(), in no fixed order across files.
    std::vector<internal::PluginRecord> &
    records()
    {
      static std::vector<internal::PluginRecord> all;
      return all;
    }

    /// Loading the other flavour of deal.II would crash, so look first for its
    /// name among the libraries that @p file needs.
    bool
    needs_other_deal_ii(const std::string &file)
    {
      if (file.find('/') == std::string::npos ||
          COALESCE_NEEDS_DEBUG_DEAL_II + COALESCE_NEEDS_RELEASE_DEAL_II == 0)
        return false;
      const std::string bytes = read_file(file, limits::table_bytes, "Plugins");

      // The name goes on with .g in the debug flavour, and then with .so or a
      // version.
      for (const std::string name : {"libdeal.ii.", "libdeal_II."})
        for (std::size_t at = 0;
             (at = bytes.find(name, at)) != std::string::npos;)
          {
            const std::string_view rest =
              std::string_view(bytes).substr(at += name.size());
            if (COALESCE_NEEDS_DEBUG_DEAL_II != 0 ?
                  starts_with(rest, "so") || starts_with(rest, "9") ||
                    starts_with(rest, "dylib") :
                  starts_with(rest, "g."))
              return true;
          }
      return false;
    }
  } // namespace

  void
  internal::register_plugin(const PluginRecord &record)
  {
    records().push_back(record);
  }

  std::vector<internal::PluginRecord>
  registered_plugins(const std::type_index interface)
  {
    std::vector<internal::PluginRecord> found;
    std::copy_if(records().begin(),
                 records().end(),
                 std::back_inserter(found),
                 [&](const auto &record) {
                   return record.interface == interface;
                 });
    std::sort(found.begin(), found.end(), [](const auto &a, const auto &b) {
      return folded(a.name) < folded(b.name);
    });
    const auto twin = std::adjacent_find(
      found.begin(), found.end(), [](const auto &a, const auto &b) {
        return folded(a.name) == folded(b.name);
      });
    if (twin != found.end())
      throw InputError("Plugins",
                       "two plugins are named " + in_quotes(twin->name) +
                         "; rename yours, or load it once");
    return found;
  }

  std::string
  registered_name(const Plugin &plugin)
  {
    for (const internal::PluginRecord &record : records())
      if (record.type == typeid(plugin))
        return record.name;
    return "";
  }

  void
  load_plugin_library(const std::string &file)
  {
    if (needs_other_deal_ii(file))
      throw InputError(
        "Plugins",
        in_quotes(file) +
          " and this program use different flavours of deal.II; build it as " +
          (COALESCE_NEEDS_DEBUG_DEAL_II != 0 ? "Debug" : "Release"));
    if (dlopen(file.c_str(), RTLD_NOW | RTLD_GLOBAL) == nullptr)
      throw InputError(
        "Plugins",
        std::string("cannot load ") + dlerror() +
          "; check the path, and build the library against this coalesce");
  }
} // namespace coalesce

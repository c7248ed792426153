#pragma once

#include <coalesce/base/archive.h>

#include <algorithm>
#include <map>

namespace coalesce
{
  /// Holds this rank's state while the mesh changes.
  class MemoryArchive final : public Archive
  {
  public:
    bool
    is_loading() const override
    {
      return loading;
    }

    void
    start_loading()
    {
      loading = true;
      relayed = nullptr;
    }

    void
    text(const std::string &name, std::string &value) override
    {
      keep(texts[name], value);
    }

    void
    numbers(const std::string &name, std::vector<double> &values) override
    {
      if (relayed != nullptr)
        relayed->numbers(name, lists[name]);
      keep(lists[name], values);
    }

    void
    cell_values(const std::string &name, std::vector<double> &values) override
    {
      keep(array_named(name), values);
    }

    void
    cell_array(const std::string &name,
               double *const      values,
               const std::size_t  count) override
    {
      if (loading)
        std::copy_n(array_named(name).begin(),
                    std::min(count, array_named(name).size()),
                    values);
      else
        array_named(name).assign(values, values + count);
    }

    /// Load the numbers of a @p source, and keep them as if they had been
    /// saved.
    void
    relay(Archive &source)
    {
      relayed = &source;
      loading = true;
    }

    /// The values on the cells, in the order in which they were saved.
    std::vector<std::vector<double>> arrays;

  private:
    template <typename Value>
    void
    keep(Value &kept, Value &value) const
    {
      (loading ? value : kept) = loading ? kept : value;
    }

    std::vector<double> &
    array_named(const std::string &name)
    {
      if (indices.emplace(name, arrays.size()).second)
        arrays.emplace_back();
      return arrays[indices[name]];
    }

    bool                                       loading = false;
    Archive                                   *relayed = nullptr;
    std::map<std::string, std::string>         texts;
    std::map<std::string, std::vector<double>> lists;
    std::map<std::string, std::size_t>         indices;
  };
} // namespace coalesce

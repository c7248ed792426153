#pragma once

#include <coalesce/base/exceptions.h>

#include <cmath>
#include <string>
#include <type_traits>
#include <vector>

namespace coalesce
{
  /// Saves state in a checkpoint, or restores it, by name. A class lists its
  /// state once, in a `serialize(Archive &)` that serves both directions. All
  /// ranks make the same calls, and loading must not communicate. A run may
  /// resume on another number of ranks.
  class Archive
  {
  public:
    virtual ~Archive() = default;

    /// Whether the values are being restored.
    virtual bool
    is_loading() const = 0;

    /// Text. The first rank's is saved, and loading hands it to every rank.
    virtual void
    text(const std::string &name, std::string &value) = 0;

    /// The same for a list of numbers.
    virtual void
    numbers(const std::string &name, std::vector<double> &values) = 0;

    /// The same for one number of any arithmetic type.
    template <typename Number>
    void
    number(const std::string &name, Number &value)
    {
      std::vector<double> list = {static_cast<double>(value)};
      numbers(name, list);
      if (list.size() != 1 ||
          (std::is_integral_v<Number> && !(std::abs(list[0]) < 0x1p53)) ||
          (std::is_unsigned_v<Number> && list[0] < 0))
        throw RunError("the checkpoint's record '" + name + "' is malformed");
      value = static_cast<Number>(list[0]);
    }

    /// One value for each of this rank's cells. @p values must have that size,
    /// also for loading. When the mesh adapts, they are saved, moved to the new
    /// cells as cell averages, and loaded with their new size.
    virtual void
    cell_values(const std::string &name, std::vector<double> &values)
    {
      cell_array(name, values.data(), values.size());
    }

    /// Whether the record can be loaded. A checkpoint of an older version, or
    /// of a run with other settings, may lack it. True while saving.
    virtual bool
    holds(const std::string & /*name*/) const
    {
      return true;
    }

    /// @cond internal
    virtual void
    cell_array(const std::string &name, double *values, std::size_t count) = 0;
    /// @endcond
  };
} // namespace coalesce

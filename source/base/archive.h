#pragma once

#include <coalesce/base/exceptions.h>

#include <algorithm>
#include <cstring>
#include <string>
#include <type_traits>
#include <vector>

namespace coalesce
{
  /// Saves or restores state by name. A class lists its state once, in a
  /// `serialize(Archive &)` that serves both directions. Saving is
  /// collective, and loading must not communicate. The names are part of the
  /// checkpoint format.
  class Archive
  {
  public:
    virtual ~Archive() = default;

    virtual bool
    is_loading() const = 0;

    /// Text that the root knows; loading hands it to every rank.
    virtual void
    text(const std::string &name, std::string &value) = 0;

    /// The same for numbers.
    virtual void
    numbers(const std::string &name, std::vector<double> &values) = 0;

    /// One value for each of this rank's cells.
    virtual void
    cell_values(const std::string &name, double *values) = 0;

    /// One number of any arithmetic type.
    template <typename Number>
    void
    number(const std::string &name, Number &value)
    {
      std::vector<double> list = {static_cast<double>(value)};
      numbers(name, list);
      if (list.size() != 1 ||
          (std::is_integral_v<Number> && !(list[0] >= 0 && list[0] < 0x1p53)))
        throw RunError("the checkpoint's record '" + name + "' is malformed");
      value = static_cast<Number>(list[0]);
    }

    /// A list of structs that hold nothing but doubles.
    template <typename Record>
    void
    records(const std::string &name, std::vector<Record> &list)
    {
      static_assert(std::is_trivially_copyable_v<Record> &&
                    sizeof(Record) % sizeof(double) == 0);
      constexpr std::size_t width = sizeof(Record) / sizeof(double);
      std::vector<double>   flat(list.size() * width);
      if (!list.empty())
        std::memcpy(flat.data(), list.data(), list.size() * sizeof(Record));
      numbers(name, flat);
      list.resize(flat.size() / width);
      if (!list.empty())
        std::memcpy(static_cast<void *>(list.data()),
                    flat.data(),
                    list.size() * sizeof(Record));
    }
  };
} // namespace coalesce

#pragma once

#include <coalesce/base/archive.h>

#include <functional>

namespace coalesce
{
  /// Keeps the records of one object apart from all others.
  class PrefixedArchive : public Archive
  {
  public:
    /// @p before_cells is called before each record of cell values, which may
    /// communicate.
    PrefixedArchive(
      Archive              &archive,
      std::string           prefix,
      std::function<void()> before_cells = [] {})
      : archive(archive)
      , prefix(std::move(prefix))
      , before_cells(std::move(before_cells))
    {}

    bool
    is_loading() const override
    {
      return archive.is_loading();
    }

    bool
    holds(const std::string &name) const override
    {
      return archive.holds(prefix + name);
    }

    void
    text(const std::string &name, std::string &value) override
    {
      archive.text(prefix + name, value);
    }

    void
    numbers(const std::string &name, std::vector<double> &values) override
    {
      archive.numbers(prefix + name, values);
    }

    void
    cell_values(const std::string &name, std::vector<double> &values) override
    {
      before_cells();
      archive.cell_values(prefix + name, values);
    }

    void
    cell_array(const std::string &name,
               double *const      values,
               const std::size_t  count) override
    {
      before_cells();
      archive.cell_array(prefix + name, values, count);
    }

  private:
    Archive              &archive;
    std::string           prefix;
    std::function<void()> before_cells;
  };
} // namespace coalesce

#pragma once

#include "base/parameter_store.h"

#include <set>
#include <unordered_map>

namespace coalesce
{
  /// What stands before the last slash of a @p path, and what after it.
  std::string
  section_of(const std::string &path);
  std::string
  last_name_of(const std::string &path);

  /// Such as "in subsection 'Mesh'".
  std::string
  place_of(const std::string &section);

  /// The most likely meaning of a name that @p known paths do not have.
  std::string
  suggestion(const std::string &typed, const std::set<std::string> &known);

  /// Parameters by their paths. An entry is declared the first time that it is
  /// asked for. Many species have ten thousands of them, which are listed
  /// several times; a ParameterHandler would take seconds for that.
  class ParameterTree : public ParameterSection::Store
  {
  public:
    struct Entry
    {
      std::string path;
      std::string default_text;

      /// Whether it takes part in the run, as of the last time it was read.
      bool used;

      /// The value, as a file would spell it.
      std::string spelling;
      std::string help;
      std::string folder  = {};
      bool        is_file = false;
    };

    std::string
    text(const std::string               &path,
         const std::string               &current,
         const std::string               &help,
         const ParameterSection::Pattern &pattern,
         bool                             used) override;
    std::string
    folder_of(const std::string &path) override;

    /// Whether the entry has been read as the path of a file.
    bool
    is_file(const std::string &path) const
    {
      return declared[index.at(path)].is_file;
    }

    /// In the order of declaration.
    const std::vector<Entry> &
    entries() const
    {
      return declared;
    }

    /// Null if there is no such entry.
    const Entry *
    find(const std::string &path) const;

    std::string
    get(const std::string &path) const;

    /// Put @p value into a declared entry. Relative paths in it start at
    /// @p folder.
    void
    set(const std::string &path,
        const std::string &value,
        const std::string &folder);

    /// All entries as a parameter file.
    std::string
    print(bool with_help) const;

  private:
    std::vector<Entry>                           declared;
    std::unordered_map<std::string, std::size_t> index;
  };
} // namespace coalesce

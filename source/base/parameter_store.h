#pragma once

#include <coalesce/base/parameter_section.h>

#include <string>
#include <vector>

namespace coalesce
{
  /// What an entry holds. The ParameterSection checks that itself, so a store
  /// may ignore it.
  struct ParameterSection::Pattern
  {
    enum class Kind
    {
      text,
      file,
      real_number,
      whole_number,
      choice
    };

    Kind                     kind    = Kind::text;
    bool                     is_list = false;
    Range                    range   = {};
    std::vector<std::string> choices = {};
  };

  /// What stands behind a ParameterSection.
  class ParameterSection::Store
  {
  public:
    virtual ~Store() = default;

    /// The text of the entry at @p path. If the entry is new, it is declared
    /// with the default @p current.
    virtual std::string
    text(const std::string &path,
         const std::string &current,
         const std::string &help,
         const Pattern     &pattern,
         bool               used) = 0;

    /// The folder from which relative paths in that entry start; by default the
    /// working directory.
    virtual std::string
    folder_of(const std::string & /*path*/)
    {
      return "";
    }
  };

  /// A number, or arithmetic on numbers such as `2*pi`, within @p range.
  double
  read_number(const std::string &text,
              const std::string &parameter,
              const Range       &range = {});

  /// The items of a list with commas, or with semicolons if it has any.
  /// Refuses what looks like a list of numbers with decimal commas.
  std::vector<std::string>
  read_list(const std::string &text, const std::string &parameter);
} // namespace coalesce

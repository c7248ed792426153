#pragma once

#include <coalesce/base/expression.h>

#include <functional>
#include <limits>
#include <string>
#include <vector>

namespace coalesce
{
  /// The values that a number may take: a closed interval.
  struct Range
  {
    double lowest  = std::numeric_limits<double>::lowest(); ///< The lower end.
    double highest = std::numeric_limits<double>::max();    ///< The upper end.

    /// All numbers above zero.
    static Range
    positive()
    {
      return {std::numeric_limits<double>::min()};
    }

    /// Zero and above.
    static Range
    non_negative()
    {
      return {0.};
    }
  };

  /// One subsection of a parameter file. As with deal.II's
  /// `ParameterHandler::add_parameter()`, a call ties a name to a variable:
  /// the variable's value is the default, and receives what the file says.
  /// One list of calls thus declares, documents, checks and reads.
  class ParameterSection
  {
  public:
    /// Keeps the texts of all entries. It is not part of the public interface.
    class Store;

    /// The form of an entry's text. Nor is this part of the public interface.
    struct Pattern;

    /// The subsection @p path of @p store. It is @p used if its values take
    /// part in the run.
    explicit ParameterSection(Store      &store,
                              std::string path = "",
                              bool        used = true);

    /// The section @p name inside this one.
    ParameterSection
    subsection(const std::string &name, bool is_used = true) const;

    /// A real number.
    void
    add_parameter(const std::string &name,
                  double            &value,
                  const std::string &help,
                  const Range       &range = {}) const;

    /// A whole number.
    void
    add_parameter(const std::string &name,
                  unsigned int      &value,
                  const std::string &help,
                  const Range       &range = {}) const;

    /// Real numbers, separated by commas.
    void
    add_parameter(const std::string   &name,
                  std::vector<double> &values,
                  const std::string   &help,
                  const Range         &range = {}) const;

    /// Whole numbers, separated by commas.
    void
    add_parameter(const std::string         &name,
                  std::vector<unsigned int> &values,
                  const std::string         &help,
                  const Range               &range = {}) const;

    /// Free text.
    void
    add_parameter(const std::string &name,
                  std::string       &value,
                  const std::string &help) const;

    /// The path of a file to read. A relative one starts at the parameter
    /// file that names it.
    void
    add_file(const std::string &name,
             std::string       &file,
             const std::string &help) const;

    /// One of @p choices, whatever its letter case and spacing.
    void
    add_choice(const std::string              &name,
               std::string                    &value,
               const std::vector<std::string> &choices,
               const std::string              &help) const;

    /// Any number of @p choices, separated by commas.
    void
    add_choices(const std::string              &name,
                std::vector<std::string>       &values,
                const std::vector<std::string> &choices,
                const std::string              &help) const;

    /// `Function expression` and `Function constants`, compiled for
    /// @p variables.
    void
    add_expression(Expression                     &expression,
                   const std::vector<std::string> &variables,
                   const std::string              &help) const;

    /// The full path of the entry @p name, for an InputError.
    std::string
    path_of(const std::string &name) const;

  private:
    std::string
    text_of(const std::string &name,
            const std::string &current,
            const std::string &help,
            const Pattern     &pattern) const;

    Store      *store;
    std::string path;
    bool        used;
  };
} // namespace coalesce

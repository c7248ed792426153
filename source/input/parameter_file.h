#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/model/settings.h>

#include "input/parameter_tree.h"
#include "input/statements.h"

#include <map>
#include <memory>
#include <optional>

namespace coalesce
{
  /// The subsection `Study`.
  struct StudySettings
  {
    enum class Reference
    {
      particles,
      last,
      none
    };

    /// The full path as declared; empty if there is no study.
    std::string              parameter;
    std::vector<std::string> values;
    Reference                reference = Reference::particles;
  };

  /// The settings that a list of statements makes, and where each came from.
  class ParameterFile
  {
  public:
    /// Read @p file, if one is named, and then the @p assignments of `--set`
    /// and the folder of `--output`.
    static ParameterFile
    read(const std::string                &file,
         const std::vector<std::string>   &assignments = {},
         const std::optional<std::string> &output      = {});

    /// Loads the plugin libraries that the statements name. The parameter of a
    /// study has the value with the index @p run.
    ParameterFile(std::string            file,
                  std::vector<Statement> statements,
                  std::size_t            run = 0);

    /// The same file for the value of its study with the index @p run.
    ParameterFile
    study_run(const std::size_t run) const
    {
      return {file, statements, run};
    }

    /// @p error, with the file and the line of its parameter in front.
    InputError
    located(const InputError &error) const;

    /// All parameters with their values, as a file.
    std::string
    print(const bool with_help) const
    {
      return tree->print(with_help);
    }

    /// The same without help, and with paths that hold from any folder.
    std::string
    print_standalone() const;

    /// The parameters that were changed and play no part in the run.
    std::vector<std::string>
    unused() const;

    Settings                 settings;
    StudySettings            study;
    std::vector<std::string> warnings;

  private:
    /// Null if no statement sets @p path.
    const Statement *
    last_value_of(const std::string &path) const;

    /// These two read what decides which parameters there are.
    void
    load_plugins();

    void
    warn_of_default_potential();

    void
    read_names();
    void
    read_study();
    void
    warn_of_unchosen_plugins();

    /// Once all parameters are declared, fill the two maps of paths.
    void
    index_paths();

    /// The declared path for @p statement, or an error that suggests one.
    std::string
    resolve(const Statement &statement) const;

    std::string                    file;
    std::vector<Statement>         statements;
    std::unique_ptr<ParameterTree> tree;
    std::map<std::string, Origin>  origins;

    /// The declared paths, by their folded() form.
    std::map<std::string, std::string> parameter_paths;
    std::map<std::string, std::string> section_paths;
  };
} // namespace coalesce

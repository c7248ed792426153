#include "input/parameter_file.h"

#include "base/enum_parameter.h"
#include "base/limits.h"
#include "base/registry.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/settings_parameters.h"
#include "input/species.h"

#include <filesystem>
#include <set>

namespace coalesce
{
  namespace
  {
    /// The remedy if a path with these @p names is unknown because of the lists
    /// of species and signals.
    std::optional<std::string>
    advice_on_names(const std::vector<std::string> &names,
                    const Settings                 &settings)
    {
      const auto is_one_of = [](const std::string           &name,
                                const std::set<std::string> &sections) {
        return sections.count(folded(name)) > 0;
      };
      if (!settings.species.empty())
        {
          const std::string home =
            "with Species/Names it belongs to a species, as in 'Species/" +
            settings.species[0].name + "/";
          if (is_one_of(names[0], {"potential"}))
            return home + "Interaction/" + settings.species.back().name + "'";
          if (is_one_of(names[0],
                        {"initialdensity",
                         "velocitylaw",
                         "externalpotential",
                         "diffusion",
                         "mobility",
                         "flow",
                         "pressure",
                         "reaction",
                         "response"}))
            return home + names[0] + "'";
        }
      for (std::size_t k = 0; k + 1 < names.size(); ++k)
        for (const Species &species : all_species(settings))
          if (is_one_of(names[k], {"response"}) && names[k + 1] == species.name)
            return in_quotes(species.name) +
                   " is a species, and a Response is to a signal; for a drift "
                   "up its gradient, use the Pressure -" +
                   species.name;
      if (settings.species.empty() && names.size() > 1 &&
          is_one_of(names[0], {"species"}))
        return "list its name in Species/Names";
      if (settings.signals.empty() &&
          std::any_of(names.begin(), names.end(), [&](const std::string &name) {
            return is_one_of(name, {"signals", "response"});
          }))
        return "list the signal in Signals/Names";
      return {};
    }
  } // namespace

  ParameterFile
  ParameterFile::read(const std::string                &file,
                      const std::vector<std::string>   &assignments,
                      const std::optional<std::string> &output)
  {
    std::vector<Statement> statements;
    if (!file.empty())
      statements = read_statements(file, [](const std::string &name) {
        return read_file(name, limits::parameter_file_bytes, "");
      });
    for (const std::string &assignment : assignments)
      statements.push_back(read_assignment(assignment, {"--set"}));
    if (output)
      statements.push_back(
        {{"Output", "Directory"}, false, *output, {"--output"}});
    return {file, std::move(statements)};
  }

  ParameterFile::ParameterFile(std::string            file,
                               std::vector<Statement> all_statements,
                               const std::size_t      run)
    : file(std::move(file))
    , statements(std::move(all_statements))
    , tree(std::make_unique<ParameterTree>())
  {
    try
      {
        load_plugins();
        read_names();
        // The first pass declares every parameter, with its default.
        add_parameters(ParameterSection(*tree), settings);
        read_study();
        index_paths();
        for (const Statement &statement : statements)
          if (const std::string path = resolve(statement);
              !statement.is_subsection)
            {
              const Origin &origin = statement.origin;
              if (const auto earlier = origins.find(path);
                  earlier != origins.end() &&
                  earlier->second.file == origin.file &&
                  origin.line > earlier->second.line)
                warnings.push_back(origin.text() + ": " + path +
                                   " is set twice, here and in line " +
                                   std::to_string(earlier->second.line) +
                                   "; the later value counts");
              origins[path] = origin;
              tree->set(path, statement.value, origin.folder());
            }
        read_study();
        if (!study.parameter.empty())
          {
            const Origin &origin = origins[study.parameter] =
              origins.at("Study/Values");
            tree->set(study.parameter,
                      unquoted(study.values[run]),
                      origin.folder());
          }
        add_parameters(ParameterSection(*tree), settings);
        warn_of_unchosen_plugins();
        warn_of_default_potential();
      }
    catch (const InputError &error)
      {
        throw located(error);
      }
  }

  const Statement *
  ParameterFile::last_value_of(const std::string &path) const
  {
    const auto last = std::find_if(
      statements.rbegin(), statements.rend(), [&](const Statement &statement) {
        return !statement.is_subsection &&
               folded(join(statement.names, "/")) == folded(path);
      });
    return last == statements.rend() ? nullptr : &*last;
  }

  void
  ParameterFile::warn_of_default_potential()
  {
    const bool is_mentioned =
      std::any_of(origins.begin(), origins.end(), [](const auto &entry) {
        return starts_with(entry.first, "Potential/");
      });
    if (settings.species.empty() && !settings.responses.empty() &&
        !is_mentioned)
      warnings.push_back(
        origins.at("Signals/Names").text() +
        ": beside its signals, rho attracts itself by the default potential; "
        "set Potential/Name to none, or to exponential if that is meant");
  }

  void
  ParameterFile::read_names()
  {
    for (const std::string list : {"Species", "Signals"})
      if (const Statement *const last = last_value_of(list + "/Names"))
        {
          origins[list + "/Names"] = last->origin;
          set_names(settings, list, last->value);
        }

    std::set<std::string> mentioned;
    for (const Statement &statement : statements)
      mentioned.insert(folded(join(statement.names, "/")) + "/");

    const auto follow_signals = [&](const std::string &section,
                                    auto              &responses) {
      for (const Settings::Signal &signal : settings.signals)
        {
          const std::string prefix =
            folded(section + "Response/" + signal.name + "/");
          if (const auto next = mentioned.lower_bound(prefix);
              next != mentioned.end() && starts_with(*next, prefix))
            responses[signal.name] = {};
        }
    };
    if (settings.species.empty())
      follow_signals("", settings.responses);
    for (Settings::Species &species : settings.species)
      follow_signals("Species/" + species.name + "/", species.responses);
  }

  void
  ParameterFile::load_plugins()
  {
    const Statement *const last = last_value_of("Plugins");
    if (last == nullptr)
      return;

    origins["Plugins"] = last->origin;
    for (const std::string &item : read_list(last->value, "Plugins"))
      {
        // A bare name that is not beside the file is left to the linker's
        // search.
        const std::string name = unquoted(item);
        std::error_code   error;
        const auto        path =
          std::filesystem::absolute(path_from(last->origin.folder(), name),
                                    error);
        settings.plugin_libraries.push_back(
          name.find('/') != std::string::npos ||
              std::filesystem::exists(path, error) ?
            path.string() :
            name);
        load_plugin_library(settings.plugin_libraries.back());
      }
  }

  void
  ParameterFile::read_study()
  {
    const ParameterSection section(*tree, "Study");
    std::string            values;
    section.add_parameter(
      "Parameter",
      study.parameter,
      "If given, there is one run for each value of this parameter, such as "
      "Mesh/Cells or Kinetic/Relaxation time.");
    section.add_parameter(
      "Values",
      values,
      "With commas, or with semicolons if they contain commas.");
    add_enum(section,
             "Reference",
             study.reference,
             {"particles", "last", "none"},
             "Errors are measured at the end time, against a fine particle "
             "solution or against the last run. With none it is a sweep, which "
             "lists each run's last statistics.");

    study.values = read_list(values, "Study/Values");
    if (study.parameter.empty() != study.values.empty())
      throw InputError(study.values.empty() ? "Study/Parameter" :
                                              "Study/Values",
                       "a study needs both a Parameter and Values; set the "
                       "other, or clear this");
    if (study.values.size() > limits::study_values)
      throw InputError("Study/Values",
                       "more than " + std::to_string(limits::study_values) +
                         " values; use fewer");
    if (study.parameter.empty())
      return;
    study.parameter = resolve(
      {split(study.parameter, "/"), false, "", origins.at("Study/Parameter")});
    if (study.parameter == "Dimension" || study.parameter == "Plugins" ||
        study.parameter == "Output/Directory" ||
        last_name_of(study.parameter) == "Names" ||
        starts_with(study.parameter, "Study/"))
      throw InputError("Study/Parameter",
                       "a study cannot vary " + in_quotes(study.parameter) +
                         "; choose one such as Mesh/Cells");
  }

  void
  ParameterFile::index_paths()
  {
    for (const ParameterTree::Entry &entry : tree->entries())
      {
        parameter_paths.emplace(folded(entry.path), entry.path);
        std::string section = section_of(entry.path);
        while (!section.empty() &&
               section_paths.emplace(folded(section), section).second)
          section = section_of(section);
      }
  }

  std::string
  ParameterFile::resolve(const Statement &statement) const
  {
    const std::map<std::string, std::string> &paths =
      statement.is_subsection ? section_paths : parameter_paths;
    const std::string typed = join(statement.names, "/");
    if (const auto found = paths.find(folded(typed)); found != paths.end())
      return found->second;

    std::set<std::string> known;
    for (const auto &entry : paths)
      known.insert(entry.second);
    statement.origin.refuse(std::string(statement.is_subsection ?
                                          "there is no subsection " :
                                          "there is no parameter ") +
                            in_quotes(last_name_of(typed)) + " " +
                            place_of(section_of(typed)) + "; " +
                            advice_on_names(statement.names, settings)
                              .value_or(suggestion(typed, known)));
  }

  std::string
  ParameterFile::print_standalone() const
  {
    const ParameterFile copy(file, statements);
    copy.tree->set("Plugins", join(settings.plugin_libraries, "; "), "");
    for (const auto &[path, origin] : origins)
      if (tree->is_file(path) && !tree->get(path).empty())
        copy.tree->set(path,
                       std::filesystem::absolute(
                         path_from(origin.folder(), tree->get(path)))
                         .string(),
                       "");
    return copy.print(false);
  }

  InputError
  ParameterFile::located(const InputError &error) const
  {
    const std::string &parameter = error.parameter();
    if (parameter.empty())
      return error;
    if (const auto exact = origins.find(parameter); exact != origins.end())
      return {"", exact->second.text() + ": " + error.what()};

    // For a whole section, or for a default, the line that is most to blame.
    const std::string section =
      (tree->find(parameter) != nullptr ? section_of(parameter) : parameter) +
      "/";
    std::string best;
    for (const ParameterTree::Entry &entry : tree->entries())
      if (entry.used && starts_with(entry.path, section) &&
          origins.count(entry.path) > 0 &&
          (best.empty() || last_name_of(entry.path) == "Function expression"))
        best = entry.path;
    if (best.empty())
      return {"", file + ": " + error.what()};
    return {"",
            origins.at(best).text() + ": " +
              (section == parameter + "/" ? best : parameter + " (not set)") +
              ": " + error.reason()};
  }

  /// A file may serve several models, but a changed plugin that is not chosen
  /// is most often a forgotten `Name`.
  void
  ParameterFile::warn_of_unchosen_plugins()
  {
    for (const std::string &path : unused())
      for (std::string section = section_of(path); !section.empty();
           section             = section_of(section))
        if (const ParameterTree::Entry *const entry =
              tree->find(section + "/Name");
            entry != nullptr && entry->used && entry->path != study.parameter)
          warnings.push_back(origins.at(path).text() + ": " + path +
                             " is not used, as " + entry->path + " is " +
                             in_quotes(tree->get(entry->path)) +
                             "; change that to use it");
  }

  std::vector<std::string>
  ParameterFile::unused() const
  {
    std::vector<std::string> paths;
    for (const ParameterTree::Entry &entry : tree->entries())
      if (!entry.used && origins.count(entry.path) > 0 &&
          folded(tree->get(entry.path)) != folded(entry.default_text))
        paths.push_back(entry.path);
    return paths;
  }
} // namespace coalesce

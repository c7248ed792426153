#include "program/study_folder.h"

#include <coalesce/base/exceptions.h>

#include "base/text.h"

#include <algorithm>
#include <fstream>
#include <map>

namespace coalesce
{
  namespace
  {
    // A line of the record is one of these two characters, and a value.
    constexpr char failed_mark = '-';
    constexpr char other_mark  = '+';

    void
    move_run_folder(const Path &from, const Path &to)
    {
      std::error_code error;
      std::filesystem::rename(from, to, error);
      if (error)
        throw RunError("cannot rename " + in_quotes(from.string()) + " to " +
                       in_quotes(to.string()) + " (" + error.message() +
                       "); start again with --overwrite");
    }
  } // namespace

  StudyFolder::StudyFolder(const Path              &directory,
                           std::vector<std::string> values)
    : OutputFolder(directory)
    , directory(directory)
    , values(std::move(values))
  {}

  std::string
  StudyFolder::run_name(const std::size_t index, const std::string &value)
  {
    std::string name =
      (index < 10 ? "run-0" : "run-") + std::to_string(index) + "-";
    for (const char c : plain(value).substr(0, 40))
      name += is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '+' ?
                c :
                '_';
    return name;
  }

  std::vector<std::string>
  StudyFolder::read_record()
  {
    std::vector<std::string> earlier;
    std::ifstream            stream(directory / study_record_name);
    for (std::string line; std::getline(stream, line) && !line.empty();)
      {
        earlier.push_back(line.substr(1));
        if (line[0] == failed_mark)
          failed.insert(earlier.back());
      }
    return earlier;
  }

  void
  StudyFolder::adopt_runs()
  {
    const std::string place = "the folder " + in_quotes(directory.string());
    if (holds_run())
      throw InputError("Study/Parameter",
                       place + " holds a single run; resume without the study, "
                               "or replace it with --overwrite");

    // Different values can have the same name, so the record takes precedence.
    const std::vector<std::string>     earlier = read_record();
    std::map<std::string, std::string> value_of;
    for (const std::vector<std::string> *const list : {&values, &earlier})
      for (std::size_t k = 0; k < list->size(); ++k)
        value_of[run_name(k, (*list)[k])] = (*list)[k];

    std::vector<bool>                  has_folder(values.size());
    std::map<std::string, std::string> new_names;
    std::vector<std::string>           dropped;
    for (const std::string &name : study_runs())
      {
        const std::string &value = value_of[name];
        std::size_t        k     = 0;
        while (k < values.size() && (has_folder[k] || values[k] != value))
          ++k;
        if (k < values.size())
          {
            has_folder[k] = true;
            if (run_name(k, value) != name)
              new_names[name] = run_name(k, value);
          }
        else if (failed.count(value) > 0)
          dropped.push_back(name);
        else
          throw InputError("Study/Values",
                           place + " holds " + in_quotes(name) +
                             " from other values; keep those that have not "
                             "failed, or replace it with --overwrite");
      }

    for (const std::string &name : dropped)
      remove_run(name);
    // In two passes, since a new name may be the old one of another run.
    for (const auto &[name, new_name] : new_names)
      move_run_folder(directory / name, directory / (new_name + "~"));
    for (const auto &entry : new_names)
      move_run_folder(directory / (entry.second + "~"),
                      directory / entry.second);
  }

  void
  StudyFolder::record(const std::vector<std::string> &failed_now,
                      const bool                      is_complete)
  {
    if (is_complete)
      failed.clear();
    failed.insert(failed_now.begin(), failed_now.end());

    std::string lines;
    for (const std::string &value : values)
      lines +=
        (failed.count(value) > 0 ? failed_mark : other_mark) + value + "\n";
    write_file(directory / study_record_name, lines);
  }
} // namespace coalesce

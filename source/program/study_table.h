#pragma once

#include "base/text.h"
#include "input/parameter_file.h"
#include "output/files.h"

#include <deal.II/base/convergence_table.h>

#include <boost/algorithm/string/replace.hpp>

#include <fstream>
#include <map>
#include <set>
#include <sstream>

namespace coalesce
{
  /// The results of a study, a row for each run.
  class StudyTable
  {
  public:
    explicit StudyTable(const StudySettings &study)
      : study(study)
    {
      if (study.reference != StudySettings::Reference::none)
        columns = {"w1", "w2", "order"};
      columns.emplace_back("seconds");
    }

    /// The next run has failed. The table then ends with a column `status`.
    void
    add_failure()
    {
      failed_rows.insert(rows.size());
      rows.emplace_back();
    }

    /// The next run has ended, but its reference has failed.
    void
    add_without_reference(const double seconds)
    {
      rows.emplace_back()["seconds"] = seconds;
    }

    /// The next run has these distances from its reference.
    void
    add_errors(const double w1, const double w2, const double seconds)
    {
      rows.push_back({{"w1", w1}, {"w2", w2}, {"seconds", seconds}});
      const std::size_t k = rows.size() - 1;
      if (k == 0 || failed_rows.count(k - 1) > 0)
        return;

      // Errors fall like count^-order, and like size^order.
      const bool is_count = study.parameter == "Mesh/Cells" ||
                            study.parameter == "Particles/Count" ||
                            study.parameter == "Kinetic/Velocities";
      const bool is_level = study.parameter == "Mesh/Refinements" ||
                            study.parameter == "Mesh/Adaptivity/Levels";
      const double value = to_number(plain(study.values[k])).value_or(0);
      const double last_value =
        to_number(plain(study.values[k - 1])).value_or(0);
      const double ratio =
        is_level ? std::exp2(last_value - value) : value / last_value;
      const double order = std::log(w1 / rows[k - 1]["w1"]) / std::log(ratio) *
                           (is_count ? -1 : 1);
      if (std::isfinite(order) && std::isfinite(std::log(ratio)))
        rows[k]["order"] = order;
    }

    /// The next run of a sweep has its results in this @p folder.
    void
    add_statistics(const Path &folder, const double seconds)
    {
      std::ifstream stream(folder / "statistics.csv");
      std::string   header;
      std::string   last;
      std::getline(stream, header);
      for (std::string line; std::getline(stream, line);)
        last = line;
      const std::vector<std::string> names = split("seconds," + header, ",");
      const std::vector<std::string> values =
        split(to_text(seconds) + "," + last, ",");
      if (last.empty() || names.size() != values.size())
        throw RunError("cannot read " +
                       in_quotes((folder / "statistics.csv").string()) +
                       "; choose a folder that all ranks share");

      std::map<std::string, double> &row = rows.emplace_back();
      for (std::size_t k = 0; k < names.size(); ++k)
        {
          if (!contains(columns, names[k]))
            columns.push_back(names[k]);
          if (const std::optional<double> number = to_number(values[k]);
              number && !std::isnan(*number))
            row[names[k]] = *number;
        }
    }

    std::string
    csv() const
    {
      std::string lines = "value," + join(columns, ",") +
                          (failed_rows.empty() ? "\n" : ",status\n");
      for (std::size_t k = 0; k < rows.size(); ++k)
        {
          lines += csv_cell(study.values[k]);
          for (const std::string &name : columns)
            lines +=
              "," + (rows[k].count(name) > 0 ? to_text(rows[k].at(name)) :
                     name == "order"         ? "" :
                                               "nan");
          lines += failed_rows.empty() ? "\n" : "," + status(k) + "\n";
        }
      return lines;
    }

    /// For the console.
    std::string
    text() const
    {
      const std::vector<std::string> shown =
        study.reference == StudySettings::Reference::none ?
          std::vector<std::string>{
            "time", "mass", "center_x", "variance", "max_density", "seconds"} :
          columns;
      dealii::ConvergenceTable table;
      for (std::size_t k = 0; k < rows.size(); ++k)
        {
          table.add_value(study.parameter, study.values[k]);
          for (const std::string &name : shown)
            if (name == "w1" || name == "w2")
              {
                const std::string title = "W" + name.substr(1);
                if (rows[k].count(name) > 0)
                  table.add_value(title, rows[k].at(name));
                else
                  table.add_value(title, std::string("-"));
                table.set_precision(title, 3);
                table.set_scientific(title, true);
              }
            else
              table.add_value(
                name,
                rows[k].count(name) > 0 ?
                  rounded(rows[k].at(name),
                          name == "order" || name == "seconds" ? 3 : 5) :
                  "-");
          if (!failed_rows.empty())
            table.add_value("status", status(k));
        }
      std::ostringstream lines;
      table.write_text(lines, dealii::TableHandler::org_mode_table);
      return lines.str();
    }

  private:
    std::string
    status(const std::size_t row) const
    {
      return failed_rows.count(row) > 0 ? "failed" : "ok";
    }

    /// Numbers stay numbers; text is quoted, and kept from passing for a
    /// spreadsheet's formula.
    static std::string
    csv_cell(const std::string &value)
    {
      if (const std::optional<double> number = to_number(plain(value)))
        return to_text(*number);
      return (value.find_first_of("=+-@") == 0 ? "\"'" : "\"") +
             boost::replace_all_copy(value, "\"", "\"\"") + "\"";
    }

    const StudySettings &study;

    /// All but `value`. An entry that a run lacks is absent.
    std::vector<std::string>                   columns;
    std::vector<std::map<std::string, double>> rows;
    std::set<std::size_t>                      failed_rows;
  };
} // namespace coalesce

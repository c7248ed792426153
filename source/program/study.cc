#include "program/study.h"

#include <coalesce/version.h>

#include "base/limits.h"
#include "base/text.h"
#include "input/settings_text.h"
#include "model/equilibria/linear_response.h"
#include "model/species.h"
#include "output/console.h"
#include "simulator/memory.h"

#include <deal.II/base/convergence_table.h>

#include <sstream>

namespace coalesce
{
  namespace
  {
    /// `run-03-4000`, with nothing from the value that could leave the folder.
    std::string
    folder_name(const std::size_t index, const std::string &value)
    {
      std::string name =
        (index < 10 ? "run-0" : "run-") + std::to_string(index) + "-";
      for (const char c : plain(value).substr(0, 40))
        name +=
          is_letter(c) || is_digit(c) || c == '.' || c == '-' || c == '+' ? c :
                                                                            '_';
      return name;
    }

    /// Numbers stay numbers; text is quoted, and kept from passing for a
    /// spreadsheet's formula.
    std::string
    csv_cell(const std::string &value)
    {
      if (const std::optional<double> number = to_number(plain(value)))
        return to_text(*number);
      std::string cell = value.find_first_of("=+-@") == 0 ? "\"'" : "\"";
      for (const char c : value)
        cell.append(c == '"' ? 2 : 1, c);
      return cell + "\"";
    }

    bool
    has_reaction(const Settings &settings)
    {
      const std::vector<Species> species = all_species(settings);
      return std::any_of(
        species.begin(), species.end(), [&](const Species &one) {
          return !is_constant(one.reaction, unknowns_of(settings), 0);
        });
    }

    /// The @p measure, with the mass that it lacks beside the @p other at the
    /// upper end of both. W1 is then still the area between their cumulative
    /// masses.
    Measure
    padded(const Measure &measure, const Measure &other)
    {
      std::vector<Measure::Piece> pieces = measure.pieces();
      if (other.mass() > (1 + 1e-7) * measure.mass())
        {
          const double end =
            std::max(other.pieces().back().right,
                     pieces.empty() ? -HUGE_VAL : pieces.back().right);
          pieces.push_back({end, end, other.mass() - measure.mass()});
        }
      return Measure(pieces);
    }

    /// Call @p work, with errors traced to the lines of @p file.
    template <typename Work>
    auto
    with_origins(const ParameterFile &file, const Work &work)
    {
      try
        {
          return work();
        }
      catch (const InputError &error)
        {
          throw file.located(error);
        }
    }
  } // namespace

  Study::Study(const ParameterFile &file, const Communicator &communicator)
    : file(file)
    , study(file.study)
    , communicator(communicator)
  {
    if (file.settings.dimension != 1)
      throw InputError("Study/Parameter",
                       "studies measure Wasserstein distances on the line; set "
                       "Dimension = 1, or start the runs with --set");
    communicator.together([&] {
      for (std::size_t k = 0; k < study.values.size(); ++k)
        runs.push_back(file.study_run(k));
    });

    std::vector<double> masses;
    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        const std::vector<std::string> unused = runs[k].unused();
        if (std::count(unused.begin(), unused.end(), study.parameter) > 0)
          throw InputError("Study/Parameter",
                           in_quotes(study.parameter) +
                             " plays no part in this run; choose the Model or "
                             "Name that uses it");
        runs[k].settings.output.directory =
          (Path(file.settings.output.directory) /
           folder_name(k, study.values[k]))
            .string();
        masses.push_back(with_origins(runs[k], [&] {
          require_memory(runs[k].settings,
                         *make_discretization(runs[k].settings, communicator),
                         true);
          return Simulation<1>(runs[k].settings, communicator.get())
            .statistics()
            .mass;
        }));
        if (study.reference == StudySettings::Reference::particles)
          reference_settings(runs[k].settings);
        else if (std::abs(masses[k] - masses[0]) > 1e-7 * masses[0] &&
                 !has_reaction(runs[k].settings))
          throw InputError("Study/Values",
                           "the runs differ in mass, so there is no "
                           "Wasserstein distance between them; set Initial "
                           "density/Total mass, or Reference = particles");
      }
  }

  Settings
  Study::reference_settings(Settings settings) const
  {
    const std::vector<Species> species     = all_species(settings);
    const auto                 any_species = [&](const auto &test) {
      return std::any_of(species.begin(), species.end(), test);
    };
    const std::string obstacle =
      any_species(
        [](const Species &one) { return one.diffusion.coefficient > 0; }) ?
        "diffusion" :
      !first_population_term(settings).empty() ?
        in_quotes(first_population_term(settings)) :
      any_species(
        [](const Species &one) { return one.initial_density.noise > 0; }) ?
        "noise" :
      settings.mesh.boundary == Boundary::periodic ?
        "a periodic mesh" :
      any_species([](const Species &one) {
        return std::any_of(
          one.interactions.begin(),
          one.interactions.end(),
          [](const auto &entry) {
            return entry.second->elliptic_equation().has_value();
          });
      }) ?
        "the elliptic potential" :
      settings.model == Model::kinetic &&
          !is_linear_response(*settings.kinetic.equilibrium) ?
        "an equilibrium other than the linear response" :
        "";
    if (!obstacle.empty())
      throw InputError("Study/Reference",
                       "particles cannot be the reference with " + obstacle +
                         "; set Reference = last");

    settings.model  = Model::particles;
    const Axis line = make_discretization(settings, Communicator(MPI_COMM_SELF))
                        ->bounding_box[0];
    settings.mesh = {{line.lower},
                     {line.upper},
                     Settings().mesh.cells,
                     settings.mesh.boundary};

    settings.time        = {settings.time.end_time};
    settings.output      = {};
    settings.postprocess = {};
    for (const ParameterFile &run : runs)
      {
        // Species that pass through one another cost the square of their
        // counts.
        const double count = std::clamp((species.size() > 1 ? 2. : 10.) *
                                          run.settings.particles.count,
                                        species.size() > 1 ? 2e4 : 1e5,
                                        limits::particles);
        settings.particles.count =
          std::max(settings.particles.count, static_cast<unsigned int>(count));
        settings.particles.tolerance =
          std::min(settings.particles.tolerance,
                   run.settings.particles.tolerance / 10);
      }
    return settings;
  }

  const Measure &
  Study::particle_reference(const Settings &settings)
  {
    const Settings fine = reference_settings(settings);
    if (const std::string values = list_used_values(fine);
        values != reference_values)
      {
        Simulation<1> simulation(fine, MPI_COMM_SELF);
        simulation.advance_to(fine.time.end_time);
        reference        = simulation.measure();
        reference_values = values;
      }
    return *reference;
  }

  void
  Study::add_row(const Measure &result,
                 const Measure &exact,
                 const double   seconds)
  {
    Row row = {study.values[rows.size()],
               wasserstein_1(padded(result, exact), padded(exact, result)),
               wasserstein_2(padded(result, exact), padded(exact, result)),
               {},
               seconds};
    if (!rows.empty())
      {
        // Errors fall like count^-order, and like size^order.
        const bool is_count = study.parameter == "Mesh/Cells" ||
                              study.parameter == "Particles/Count" ||
                              study.parameter == "Kinetic/Velocities";
        const double value = to_number(plain(row.value)).value_or(0);
        const double last_value =
          to_number(plain(rows.back().value)).value_or(0);
        const bool is_level = study.parameter == "Mesh/Refinements" ||
                              study.parameter == "Mesh/Adaptivity/Levels";
        const double ratio =
          is_level ? std::exp2(last_value - value) : value / last_value;
        const double order = std::log(row.w1 / rows.back().w1) /
                             std::log(ratio) * (is_count ? -1 : 1);
        if (std::isfinite(order) && std::isfinite(std::log(ratio)))
          row.order = order;
      }
    rows.push_back(row);
  }

  void
  Study::require_own(const OutputFolder &folder) const
  {
    const std::string place =
      "the folder " + in_quotes(file.settings.output.directory);
    if (folder.holds_run())
      throw InputError("Study/Parameter",
                       place + " holds a single run; resume without the study, "
                               "or replace it with --overwrite");
    for (const std::string &name : folder.study_runs())
      if (std::none_of(runs.begin(), runs.end(), [&](const ParameterFile &run) {
            return Path(run.settings.output.directory).filename() == name;
          }))
        throw InputError("Study/Values",
                         place + " holds " + in_quotes(name) +
                           " from other values; keep those and add new ones at "
                           "the end, or replace it with --overwrite");
  }

  bool
  Study::run(const RunOptions &options)
  {
    Console                     console(communicator.is_root(), options.quiet);
    const Path                  path = file.settings.output.directory;
    std::optional<OutputFolder> folder;
    communicator.on_root([&] {
      folder.emplace(path);
      if (options.start == RunOptions::Start::fresh)
        folder->protect_unfinished();
      if (options.start != RunOptions::Start::overwrite)
        folder->protect_foreign();
      if (options.start == RunOptions::Start::resume)
        require_own(*folder);
      folder->mark_running();
      if (options.start != RunOptions::Start::resume)
        folder->clear();
    });

    RunOptions run_options = options;
    run_options.quiet      = true;
    std::vector<std::pair<Measure, double>> results;
    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        console.say("Run " + std::to_string(k + 1) + " of " +
                    std::to_string(runs.size()) + ": " + study.parameter +
                    " = " + study.values[k] + "\n");
        const bool is_finished = with_origins(runs[k], [&] {
          Simulation<1> simulation(runs[k].settings, communicator.get());
          if (!simulation.run(run_options))
            return false;
          results.emplace_back(simulation.measure(), simulation.wall_time());
          return true;
        });
        if (k == 0)
          communicator.on_root([&] {
            write_file(path / "parameters.prm",
                       std::string("# Every value used by coalesce ") +
                         version + "\n" + file.print_standalone());
          });
        if (!is_finished)
          return false;
      }

    communicator.on_root([&] {
      for (std::size_t k = 0; k < runs.size(); ++k)
        add_row(results[k].first,
                study.reference == StudySettings::Reference::last ?
                  results.back().first :
                  particle_reference(runs[k].settings),
                results[k].second);
      write_file(path / "study.csv", csv());
      folder->mark_finished();
      console.say("\n" + table());
    });
    return true;
  }

  std::string
  Study::csv() const
  {
    std::string text = "value,w1,w2,order,seconds\n";
    for (const Row &row : rows)
      text += join({csv_cell(row.value),
                    to_text(row.w1),
                    to_text(row.w2),
                    row.order ? to_text(*row.order) : "",
                    to_text(row.seconds)},
                   ",") +
              "\n";
    return text;
  }

  std::string
  Study::table() const
  {
    dealii::ConvergenceTable table;
    for (const Row &row : rows)
      {
        table.add_value(study.parameter, row.value);
        table.add_value("W1", row.w1);
        table.add_value("W2", row.w2);
        table.add_value("order", row.order ? rounded(*row.order, 3) : "-");
        table.add_value("seconds", row.seconds);
      }
    for (const char *const column : {"W1", "W2", "seconds"})
      {
        table.set_precision(column, 3);
        table.set_scientific(column, column[0] == 'W');
      }
    std::ostringstream text;
    table.write_text(text, dealii::TableHandler::org_mode_table);
    return text.str();
  }
} // namespace coalesce

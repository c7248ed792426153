#include "program/study.h"

#include <coalesce/version.h>

#include "base/limits.h"
#include "base/reductions.h"
#include "base/text.h"
#include "input/settings_parameters.h"
#include "input/species.h"
#include "model/equilibria/linear_response.h"
#include "output/console.h"
#include "postprocess/distances.h"
#include "program/study_table.h"
#include "simulator/models.h"
#include "simulator/simulator.h"
#include "system/checks.h"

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

    bool
    has_reaction(const Settings &settings)
    {
      const std::vector<Equation> equations = make_system(settings).equations();
      return std::any_of(
        equations.begin(), equations.end(), [](const Equation &equation) {
          return equation.is_species && equation.source.value != 0.;
        });
    }

    std::vector<Measure>
    final_marginals(const Simulator &simulator)
    {
      return marginals_of(*simulator.snapshot, *simulator.mesh);
    }

    /// Hand the @p marginals of one rank, the only one to have any, to all.
    void
    share(std::vector<Measure> &marginals,
          const unsigned int    dimension,
          const Communicator   &communicator)
    {
      std::vector<Measure> all;
      for (unsigned int axis = 0; axis < dimension; ++axis)
        all.emplace_back(communicator.concatenate(
          marginals.empty() ? std::vector<Measure::Piece>() :
                              marginals[axis].pieces()));
      marginals = std::move(all);
    }

  } // namespace

  Study::Study(const ParameterFile &file, const Communicator &communicator)
    : file(file)
    , study(file.study)
    , communicator(communicator)
    , n_teams(std::min<int>(communicator.size(), study.values.size()))
    , team(communicator.split(communicator.rank() % n_teams))
  {
    communicator.together([&] {
      for (std::size_t k = 0; k < study.values.size(); ++k)
        runs.push_back(file.study_run(k));
    });

    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        const std::vector<std::string> unused = runs[k].unused();
        if (contains(unused, study.parameter))
          throw InputError("Study/Parameter",
                           in_quotes(study.parameter) +
                             " plays no part in this run; choose the Model or "
                             "Name that uses it");
        runs[k].settings.output.directory =
          (Path(file.settings.output.directory) /
           folder_name(k, study.values[k]))
            .string();
      }

    std::vector<double> masses(runs.size());
    for_own_runs([&](const std::size_t k) {
      require_memory(runs[k].settings,
                     *make_discretization(
                       runs[k].settings.mesh, runs[k].settings.dimension, team),
                     true);
      const double mass =
        with_simulation(runs[k].settings, team, [](const auto &simulation) {
          return simulation.statistics().mass;
        });
      masses[k] = team.is_root() ? mass : 0;
      return true;
    });
    MPI::sum(masses, communicator.get(), masses);

    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        if (study.reference == StudySettings::Reference::particles)
          reference_settings(runs[k].settings);
        else if (study.reference == StudySettings::Reference::last &&
                 std::abs(masses[k] - masses[0]) > 1e-7 * masses[0] &&
                 !has_reaction(runs[k].settings))
          throw InputError(
            "Study/Values",
            "the runs differ in mass, so there is no "
            "Wasserstein distance between them; set Initial "
            "density/Total mass, or Reference = particles or none");
      }
  }

  bool
  Study::for_own_runs(const std::function<bool(std::size_t)> &work) const
  {
    bool is_finished = true;
    communicator.share_failure(exception_of([&] {
      // The teams take turns forth and back, since runs tend to grow in
      // length.
      for (std::size_t k = 0; k < runs.size() && is_finished; ++k)
        if (const int turn = (runs.size() - 1 - k) % (2UL * n_teams);
            std::min(turn, 2 * n_teams - 1 - turn) ==
            communicator.rank() % n_teams)
          try
            {
              is_finished = work(k);
            }
          catch (const InputError &error)
            {
              throw runs[k].located(error);
            }
    }));
    return !MPI::logical_or(!is_finished, communicator.get());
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
      !first_further_term(make_system(settings)).empty() ?
        in_quotes(first_further_term(make_system(settings))) :
      any_species(
        [](const Species &one) { return one.initial_density.noise > 0; }) ?
        "noise" :
      settings.mesh.boundary == Boundary::periodic ?
        "a periodic mesh" :
      settings.dimension > 1 &&
          (!settings.species.empty() || settings.mesh.geometry) ?
        "species or a geometry in 2D and 3D" :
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
                         "; set Reference = last or none");

    settings.model = Model::particles;
    const std::vector<Axis> box =
      make_discretization(settings.mesh,
                          settings.dimension,
                          Communicator(MPI_COMM_SELF))
        ->bounding_box;
    settings.mesh = {{},
                     {},
                     {box.size() == 1 ? Settings().mesh.cells[0] :
                                        2U * std::max(communicator.size(), 8)},
                     settings.mesh.boundary};
    for (const Axis &axis : box)
      {
        settings.mesh.lower_corner.push_back(axis.lower);
        settings.mesh.upper_corner.push_back(axis.upper);
      }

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

  const std::vector<Measure> &
  Study::particle_reference(const Settings &settings)
  {
    const Settings fine = reference_settings(settings);
    if (const std::string values = list_used_values(fine);
        values != reference_values)
      {
        reference =
          with_simulation(fine,
                          fine.dimension == 1 ? Communicator(MPI_COMM_SELF) :
                                                communicator,
                          [&](auto &&simulation) {
                            simulation.advance_to(fine.time.end_time);
                            return final_marginals(simulation.simulator());
                          });
        reference_values = values;
      }
    return reference;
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

    communicator.on_root([&] {
      write_file(path / "parameters.prm",
                 std::string("# Every value used by coalesce ") + version +
                   "\n" + file.print_standalone());
    });

    RunOptions run_options = options;
    run_options.quiet      = true;
    const bool is_sweep    = study.reference == StudySettings::Reference::none;
    std::vector<std::vector<Measure>> results(runs.size());
    std::vector<double>               seconds(runs.size());
    if (!for_own_runs([&](const std::size_t k) {
          Console(team.is_root(), options.quiet)
            .say("Run " + std::to_string(k + 1) + " of " +
                 std::to_string(runs.size()) + ": " + study.parameter + " = " +
                 study.values[k] + "\n");
          return with_simulation(
            runs[k].settings, team, [&](auto &&simulation) {
              if (!simulation.run(run_options))
                return false;
              if (!is_sweep)
                results[k] = final_marginals(simulation.simulator());
              if (team.is_root())
                seconds[k] = simulation.wall_time();
              else
                results[k].clear();
              return true;
            });
        }))
      return false;

    MPI::sum(seconds, communicator.get(), seconds);
    for (std::size_t k = 0; k < runs.size() && !is_sweep; ++k)
      share(results[k], runs[k].settings.dimension, communicator);
    StudyTable table(study);
    for (std::size_t k = 0; k < runs.size(); ++k)
      if (is_sweep)
        communicator.on_root([&] {
          table.add_statistics(runs[k].settings.output.directory, seconds[k]);
        });
      else
        {
          const auto [w1, w2] =
            marginal_distances(results[k],
                               study.reference ==
                                   StudySettings::Reference::last ?
                                 results.back() :
                                 particle_reference(runs[k].settings));
          table.add_errors(w1, w2, seconds[k]);
        }

    communicator.on_root([&] {
      write_file(path / "study.csv", table.csv());
      folder->mark_finished();
      console.say("\n" + table.text());
    });
    return true;
  }
} // namespace coalesce

#include "program/study.h"

#include <coalesce/version.h>

#include "base/errors.h"
#include "base/reductions.h"
#include "base/text.h"
#include "input/settings_parameters.h"
#include "input/species.h"
#include "output/console.h"
#include "postprocess/distances.h"
#include "program/reference_settings.h"
#include "program/study_folder.h"
#include "simulator/models.h"
#include "simulator/simulator.h"

namespace coalesce
{
  namespace
  {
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

    /// Do @p work. If it throws on any of the @p ranks, return that error on
    /// all.
    template <typename Work>
    std::exception_ptr
    failure_in(const Communicator &ranks, const Work &work)
    {
      return exception_of([&] { ranks.share_failure(exception_of(work)); });
    }

    bool
    is_input_error(const std::exception_ptr &error)
    {
      try
        {
          std::rethrow_exception(error);
        }
      catch (const InputError &)
        {
          return true;
        }
      catch (...)
        {
          return false;
        }
    }
  } // namespace

  Study::Study(const ParameterFile &file, const Communicator &communicator)
    : file(file)
    , study(file.study)
    , communicator(communicator)
    , n_teams(std::min<int>(communicator.size(), study.values.size()))
    , team(communicator.split(communicator.rank() % n_teams))
    , failures(study.values.size())
    , results(study.values.size())
    , seconds(study.values.size())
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
           StudyFolder::run_name(k, study.values[k]))
            .string();
      }

    std::vector<double> masses(runs.size());
    for_own_runs([&](const std::size_t k) {
      const Settings &settings = runs[k].settings;
      if (const std::exception_ptr error = failure_in(team, [&] {
            require_memory(
              settings,
              *make_discretization(settings.mesh, settings.dimension, team),
              true);
            const double mass =
              with_simulation(settings, team, [](const auto &simulation) {
                return simulation.statistics().mass;
              });
            masses[k] = team.is_root() ? mass : 0;
          }))
        failures[k] = describe(k, error);
      return true;
    });
    MPI::sum(masses, communicator.get(), masses);
    if (failed_values().size() == runs.size())
      throw InputError("", failures[0]);

    const std::size_t first_valid =
      std::find(failures.begin(), failures.end(), "") - failures.begin();
    const double mass = masses[first_valid];
    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        if (!failures[k].empty())
          continue;
        if (study.reference == StudySettings::Reference::particles)
          reference_settings(runs[k].settings, runs, communicator.size());
        else if (study.reference == StudySettings::Reference::last &&
                 std::abs(masses[k] - mass) > 1e-7 * mass &&
                 !has_reaction(runs[k].settings))
          throw InputError(
            "Study/Values",
            "the runs differ in mass, so there is no "
            "Wasserstein distance between them; set Initial "
            "density/Total mass, or Reference = particles or none");
      }
  }

  void
  Study::require_valid_values() const
  {
    for (std::size_t k = 0; k < runs.size(); ++k)
      if (!failures[k].empty())
        throw InputError("", "with " + assignment(k) + ": " + failures[k]);
  }

  /// The teams take turns forth and back, since runs tend to grow in length.
  int
  Study::team_of(const std::size_t index) const
  {
    const int turn = (runs.size() - 1 - index) % (2UL * n_teams);
    return std::min(turn, 2 * n_teams - 1 - turn);
  }

  bool
  Study::for_own_runs(const std::function<bool(std::size_t)> &work)
  {
    bool is_finished = true;
    communicator.share_failure(exception_of([&] {
      for (std::size_t k = 0; k < runs.size() && is_finished; ++k)
        if (team_of(k) == communicator.rank() % n_teams && failures[k].empty())
          is_finished = work(k);
    }));
    for (std::size_t k = 0; k < runs.size(); ++k)
      communicator.broadcast(failures[k], team_of(k));
    return !MPI::logical_or(!is_finished, communicator.get());
  }

  std::string
  Study::describe(const std::size_t         index,
                  const std::exception_ptr &error) const
  {
    try
      {
        std::rethrow_exception(error);
      }
    catch (const InputError &input)
      {
        return runs[index].located(input).what();
      }
    catch (const TermError &term)
      {
        return runs[index].located({term.parameter, term.reason}).what();
      }
    catch (const std::bad_alloc &)
      {
        return "out of memory";
      }
    catch (const std::exception &other)
      {
        return *other.what() != 0 ? other.what() : "no reason is known";
      }
    catch (...)
      {
        return "a plugin threw something that is not a std::exception";
      }
  }

  std::string
  Study::assignment(const std::size_t index) const
  {
    return study.parameter + " = " + study.values[index];
  }

  void
  Study::report_failure(const std::size_t index, const bool is_speaker) const
  {
    Console(is_speaker, true)
      .note("the run with " + assignment(index) +
            " has failed: " + failures[index]);
  }

  std::vector<std::string>
  Study::failed_values() const
  {
    std::vector<std::string> values;
    for (std::size_t k = 0; k < runs.size(); ++k)
      if (!failures[k].empty())
        values.push_back(study.values[k]);
    return values;
  }

  const std::vector<Measure> &
  Study::particle_reference(const Settings &settings)
  {
    const Settings fine =
      reference_settings(settings, runs, communicator.size());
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

  bool
  Study::run_one(const std::size_t index, const RunOptions &options)
  {
    Console(team.is_root(), options.quiet)
      .say("Run " + std::to_string(index + 1) + " of " +
           std::to_string(runs.size()) + ": " + assignment(index) + "\n");
    const Settings &settings    = runs[index].settings;
    RunOptions      run_options = options;
    run_options.quiet           = true;

    bool has_checkpoint = false;
    team.on_root([&] {
      std::error_code error;
      has_checkpoint = std::filesystem::exists(
        Path(settings.output.directory) / "checkpoint.bin", error);
    });
    has_checkpoint = MPI::logical_or(has_checkpoint, team.get());

    bool                     is_finished = true;
    const std::exception_ptr error       = failure_in(team, [&] {
      with_simulation(
        settings,
        team,
        [&](auto &&simulation) {
          is_finished = simulation.run(run_options);
          if (is_finished && study.reference != StudySettings::Reference::none)
            results[index] = final_marginals(simulation.simulator());
          if (team.is_root())
            seconds[index] = simulation.wall_time();
          else
            results[index].clear();
        },
        options.start);
    });
    if (!error)
      return is_finished;

    // The other runs would fail on a full disk too.
    if (describe(index, error).find(write_failure) != std::string::npos)
      std::rethrow_exception(error);

    // Input that does not fit a checkpoint is no fault of the value, and must
    // not replace the table of the earlier results.
    if (has_checkpoint && is_input_error(error))
      throw InputError("", describe(index, error));
    failures[index] = describe(index, error);
    report_failure(index, team.is_root());
    return true;
  }

  StudyTable
  Study::make_table()
  {
    using Reference = StudySettings::Reference;
    MPI::sum(seconds, communicator.get(), seconds);
    for (std::size_t k = 0; k < runs.size(); ++k)
      if (study.reference != Reference::none && failures[k].empty())
        share(results[k], runs[k].settings.dimension, communicator);

    StudyTable table(study);
    const auto add_row = [&](const std::size_t k) {
      if (study.reference == Reference::none)
        return communicator.on_root([&] {
          table.add_statistics(runs[k].settings.output.directory, seconds[k]);
        });
      if (study.reference == Reference::last && !failures.back().empty())
        return table.add_without_reference(seconds[k]);
      const auto [w1, w2] =
        marginal_distances(results[k],
                           study.reference == Reference::last ?
                             results.back() :
                             particle_reference(runs[k].settings));
      table.add_errors(w1, w2, seconds[k]);
    };
    for (std::size_t k = 0; k < runs.size(); ++k)
      {
        if (failures[k].empty())
          if (const auto error = failure_in(communicator, [&] { add_row(k); }))
            {
              failures[k] = (study.reference == Reference::particles ?
                               "its reference, the particle model: " :
                               "") +
                            describe(k, error);
              report_failure(k, communicator.is_root());
            }
        if (!failures[k].empty())
          table.add_failure();
      }
    return table;
  }

  bool
  Study::run(const RunOptions &options)
  {
    const Path                 path = file.settings.output.directory;
    std::optional<StudyFolder> folder;
    communicator.on_root([&] {
      folder.emplace(path, study.values);
      if (options.start == RunOptions::Start::fresh)
        folder->protect_unfinished();
      if (options.start != RunOptions::Start::overwrite)
        folder->protect_foreign();
      if (options.start == RunOptions::Start::resume)
        folder->adopt_runs();
      folder->mark_running();
      if (options.start != RunOptions::Start::resume)
        folder->clear();
      folder->record(failed_values(), false);
      write_file(path / "parameters.prm",
                 std::string("# Every value used by coalesce ") + version +
                   "\n" + file.print_standalone());
    });

    for (std::size_t k = 0; k < runs.size(); ++k)
      if (!failures[k].empty())
        report_failure(k, communicator.is_root());
    if (!for_own_runs([&](const std::size_t k) { return run_one(k, options); }))
      {
        communicator.on_root([&] { folder->record(failed_values(), false); });
        return false;
      }

    const StudyTable               table  = make_table();
    const std::vector<std::string> failed = failed_values();
    communicator.on_root([&] {
      folder->record(failed, true);
      write_file(path / "study.csv", table.csv());
      if (failed.empty())
        folder->mark_finished();
      Console(true, options.quiet).say("\n" + table.text());
    });
    if (failed.empty())
      return true;

    const bool lacks_reference =
      study.reference == StudySettings::Reference::last &&
      !failures.back().empty();
    throw RunError(
      std::to_string(failed.size()) + " of " + std::to_string(runs.size()) +
      " runs failed, with " + study.parameter + " = " + join(failed, "; ") +
      (lacks_reference ? ". The last is the reference, so no errors are known" :
                         "") +
      ". See " + in_quotes((path / "study.csv").string()) +
      "; remove the cause or those values, and continue with --resume");
  }
} // namespace coalesce

#include "simulator/run.h"

#include <coalesce/version.h>

#include "base/errors.h"
#include "base/limits.h"
#include "base/reductions.h"
#include "base/text.h"
#include "input/settings_parameters.h"
#include "output/schedule.h"
#include "simulator/header.h"
#include "simulator/models.h"

namespace coalesce
{
  Run::Run(Simulator &simulator, const RunOptions &options)
    : simulator(simulator)
    , settings(simulator.settings)
    , communicator(simulator.communicator)
    , clock(simulator.clock)
    , options(options)
    , console(communicator.is_root(), options.quiet)
  {}

  bool
  Run::run()
  {
    setup_output();
    try
      {
        const bool is_finished = advance_through_snapshots();
        save_checkpoint();
        finish(is_finished);
        return is_finished;
      }
    catch (const TermError &error)
      {
        salvage_output();
        save_checkpoint(error.parameter.substr(0, error.parameter.rfind('/')) +
                        "/");
        throw TermError(
          error.parameter,
          error.reason +
            "; correct that, and continue from the checkpoint with --resume");
      }
    catch (const std::exception &)
      {
        salvage_output();
        throw;
      }
  }

  void
  Run::setup_output()
  {
    const auto timed = timings.section("set up output");
    require_memory(settings, *simulator.mesh, true);
    lock_folder();
    if (options.start == RunOptions::Start::resume)
      simulator.follow_stored_methods();
    if (settings.output.error_estimate)
      error_estimate.emplace(simulator);
    first_report = make_report();
    results.emplace(*simulator.mesh,
                    settings.output,
                    settings.model == Model::kinetic,
                    *first_report);
    checkpoints.emplace(simulator.make_checkpoints());

    const bool is_resumed =
      options.start == RunOptions::Start::resume && load_checkpoint();
    const std::string header = make_header();
    communicator.together([&] {
      if (options.before_first_output)
        options.before_first_output();
    });
    communicator.on_root([&] {
      protect_earlier_results(is_resumed);
      claim_folder(is_resumed);
    });
    announce(header, is_resumed);
  }

  void
  Run::lock_folder()
  {
    communicator.on_root([&] { folder.emplace(settings.output.directory); });
  }

  bool
  Run::load_checkpoint()
  {
    const std::string file = checkpoints->find(
      [this](Archive &archive) { return results->find_damaged_frame(archive); },
      simulator.stepper->warnings);
    if (file.empty())
      return false;

    std::vector<double> levels;
    bool                was_population = false;
    checkpoints->read(file, [&](Archive &archive) {
      levels = simulator.read_mesh(archive);
      if (error_estimate)
        error_estimate->read_meshes(archive);
      was_population = Checkpoints::notes_in(archive).is_population;
    });
    simulator.prepare_for_loading(levels, was_population);
    if (error_estimate)
      error_estimate->prepare_for_loading(was_population);
    checkpoints->read(file, [this](Archive &archive) { serialize(archive); });
    checkpoints->continue_from(file);

    first_report.reset();
    results->warn_of_missing_frames(simulator.stepper->warnings);
    require_reachable_snapshots();
    return true;
  }

  void
  Run::require_reachable_snapshots() const
  {
    if (clock.time() > settings.time.end_time &&
        !is_same_time(clock.time(), settings.time.end_time))
      throw InputError(
        "Time/End time",
        "the checkpoint is already at t = " + to_text(clock.time()) +
          "; choose a later end, or start again with --overwrite");

    const auto n_left =
      std::count_if(simulator.output_times.begin(),
                    simulator.output_times.end(),
                    [&](const double time) { return is_ahead(time); });
    if (results->times().size() + n_left > limits::snapshots + 1)
      throw InputError(
        "Output/Snapshots",
        "with those before the checkpoint there would be more than " +
          to_text(limits::snapshots) + "; ask for fewer");
  }

  /// The header samples the model, and so may fail.
  std::string
  Run::make_header() const
  {
    const double mass = simulator.mass();
    std::string  header;
    communicator.on_root([&] {
      header = run_header(settings,
                          *simulator.mesh,
                          mass,
                          simulator.stepper->velocity_law(),

                          simulator.stepper->method());
    });
    return header;
  }

  void
  Run::protect_earlier_results(const bool is_resumed) const
  {
    if (is_resumed || options.start == RunOptions::Start::overwrite)
      return;

    if (options.start == RunOptions::Start::fresh)
      folder->protect_unfinished();
    folder->protect_foreign();
    if (options.start == RunOptions::Start::resume &&
        !folder->study_runs().empty())
      throw InputError("Study/Parameter",
                       "the folder " + in_quotes(settings.output.directory) +
                         " holds a study; resume with its Parameter and "
                         "Values, or replace it with --overwrite");
  }

  void
  Run::claim_folder(const bool is_resumed)
  {
    const auto table_name = [&](const std::size_t k) {
      return initial_table_name(
        settings.species.empty() ? "" : settings.species[k].name);
    };
    const std::string parameters =
      std::string("# Every value used by coalesce ") + version + "\n" +
      to_parameter_file(simulator.settings_with_tables(table_name));
    folder->mark_running();
    if (!is_resumed)
      folder->clear();

    // A copy of the initial table lets parameters.prm run on its own.
    results->write_once("parameters.prm", parameters);
    for (std::size_t k = 0; k < simulator.initial_tables.size(); ++k)
      if (!simulator.initial_tables[k].empty())
        results->write_once(table_name(k), simulator.initial_tables[k]);
    results->rewrite_lists();
    folder->clear_frames_from(results->times().size());
  }

  void
  Run::announce(const std::string &header, const bool is_resumed)
  {
    console.say(header);
    console.warn(simulator.stepper->warnings);
    if (is_resumed)
      console.say(
        "Resuming from the checkpoint at t = " + rounded(clock.time()) + "\n");
    else if (options.start == RunOptions::Start::resume)
      console.note("there is no checkpoint in " +
                   in_quotes(settings.output.directory) +
                   " yet; starting from the beginning");
  }

  bool
  Run::is_ahead(const double time) const
  {
    return time > clock.time() &&
           (results->times().empty() ||
            !is_same_time(time, results->times().back()));
  }

  bool
  Run::advance_through_snapshots()
  {
    if (first_report)
      output_results();
    simulator.notify_observers();

    for (const double time : simulator.output_times)
      if (is_ahead(time) && !simulator.is_steady)
        {
          if (!advance_to(time))
            return false;
          output_results();
        }
    return true;
  }

  bool
  Run::advance_to(const double target)
  {
    const auto timed = timings.section("advance");
    while (clock.time() < target && !simulator.is_steady)
      {
        const Interruptions wanted = agree_on_interruptions();
        if (wanted.stop)
          return false;
        if (wanted.checkpoint)
          save_checkpoint();

        simulator.advance(target);
        results->after_step(*simulator.snapshot);
        if (error_estimate)
          error_estimate->after_step();
        console.warn(simulator.stepper->warnings);
        console.show_progress(clock.time(),
                              settings.time.end_time,
                              clock.step(),
                              simulator.stepper->n_unknowns());
      }
    return true;
  }

  Run::Interruptions
  Run::agree_on_interruptions() const
  {
    bool                     stop  = false;
    const std::exception_ptr error = exception_of(
      [&] { stop = options.stop_requested && options.stop_requested(); });
    const double interval = settings.checkpoint.interval;
    const bool   checkpoint =
      interval > 0 && since_checkpoint.seconds() >= interval;

    // One reduction serves all three, since this is done at every step.
    int on_any_rank[3] = {stop, checkpoint, error != nullptr};
    if (communicator.size() > 1)
      MPI::max(on_any_rank, communicator.get(), on_any_rank);
    if (on_any_rank[2] != 0)
      communicator.share_failure(error);
    return {on_any_rank[0] != 0, on_any_rank[1] != 0};
  }

  Report
  Run::make_report()
  {
    Report report = simulator.postprocessors->evaluate(*simulator.snapshot);
    if (error_estimate)
      error_estimate->add_to(report);
    return report;
  }



  void
  Run::output_results()
  {
    const auto timed = timings.section("output");
    results->write(*simulator.snapshot,
                   first_report ? *std::exchange(first_report, {}) :
                                  make_report());
    console.warn(simulator.stepper->warnings);
  }

  void
  Run::serialize(Archive &archive)
  {
    simulator.serialize(archive);
    results->serialize(archive);
    if (error_estimate)
      error_estimate->serialize(archive);
  }

  void
  Run::save_checkpoint(const std::string &faulty_section)
  {
    if (!std::isfinite(simulator.mass()))
      throw RunError("at t = " + rounded(clock.time()) +
                     ": the density is no longer finite");
    simulator.wall_time += since_checkpoint.seconds();
    results->synchronize();
    checkpoints->save({simulator.has_population(),
                       faulty_section,
                       settings.mesh.adaptivity.levels > 0 &&
                         settings.mesh.adaptivity.is_nested},
                      [this](Archive &archive) { serialize(archive); });
    since_checkpoint = {};
  }

  void
  Run::finish(const bool is_finished)
  {
    {
      const auto timed = timings.section("output");
      communicator.on_root([&] {
        results->complete();
        if (is_finished)
          folder->mark_finished();
      });
    }

    const std::string errors =
      is_finished && error_estimate ? error_estimate->summary() : "";
    console.warn(simulator.stepper->warnings);
    if (is_finished)
      console.say("\n" + timings.table() + "\n\nReached " +
                  (simulator.is_steady ? "a steady state at " : "") +
                  "t = " + rounded(clock.time()) + " in " +
                  std::to_string(clock.step()) + " steps\n" +
                  (settings.time.steady_tolerance > 0 && !simulator.is_steady ?
                     "It is not yet steady; raise Time/End time, and go on "
                     "with --resume\n" :
                     "") +
                  simulator.stepper->summary() +

                  simulator.postprocessors->summary() + errors);
    else
      console.note("stopped at t = " + rounded(clock.time()) +
                   " with a checkpoint; continue with --resume");
  }

  void
  Run::salvage_output()
  {
    try
      {
        if (communicator.is_root())
          results->complete();
      }
    catch (const std::exception &)
      {
        // The first failure is the one to report.
      }
  }
} // namespace coalesce

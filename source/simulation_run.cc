#include <coalesce/version.h>

#include "base/limits.h"
#include "base/text.h"
#include "input/settings_parameters.h"
#include "output/checkpoints.h"
#include "output/console.h"
#include "output/folder.h"
#include "output/header.h"
#include "output/results.h"
#include "output/schedule.h"
#include "simulation_state.h"
#include "solver/memory.h"

#include <deal.II/base/timer.h>

#include <boost/crc.hpp>

#include <sstream>

namespace coalesce
{
  using dealii::TimerOutput;

  /// The time loop, with all that it writes.
  template <int dim>
  class Simulation<dim>::Run
  {
  public:
    Run(Simulation &simulation, const RunOptions &options)
      : simulation(simulation)
      , state(*simulation.state)
      , partition(*state.partition)
      , options(options)
      , console(partition.communicator.is_root(), options.quiet)
      , timer(timings, TimerOutput::never, TimerOutput::wall_times)
    {}

    bool
    run()
    {
      setup_output();
      try
        {
          if (results->times().empty())
            output_results();
          simulation.notify_observers();

          const bool is_finished = advance_through_snapshots();
          save_checkpoint();
          finish(is_finished);
          return is_finished;
        }
      catch (const std::exception &)
        {
          salvage();
          throw;
        }
    }

  private:
    /// Nothing in the folder changes before all that can be refused has been.
    void
    setup_output()
    {
      const TimerOutput::Scope scope(timer, "set up output");
      const Communicator      &communicator = partition.communicator;
      require_memory(state.settings, partition, true);
      communicator.on_root(
        [&] { folder.emplace(state.settings.output.directory); });
      results.emplace(partition, state.settings);
      checkpoints.emplace(communicator,
                          partition.first_cell(),
                          partition.n_local_cells(),
                          partition.n_cells(),
                          state.settings.output.directory,
                          describe_with_table("a table with checksum " +
                                              checksum_of_table())
                            .used_values);

      const bool is_resumed =
        options.start == RunOptions::Start::resume && load_checkpoint();
      const std::string header = make_header();
      communicator.on_root([&] { claim_folder(is_resumed); });

      console.say(header);
      console.warn(simulation.warnings());
      if (is_resumed)
        console.say(
          "Resuming from the checkpoint at t = " + rounded(state.time) + "\n");
      else if (options.start == RunOptions::Start::resume)
        console.note("there is no checkpoint in " +
                     in_quotes(state.settings.output.directory) +
                     " yet; starting from the beginning");
    }

    /// The settings as text, with @p name in the place of the initial table's.
    SettingsText
    describe_with_table(const std::string &name) const
    {
      Settings recorded = state.settings;
      if (!recorded.initial_density.file.empty())
        recorded.initial_density.file = name;
      return describe(recorded);
    }

    std::string
    checksum_of_table() const
    {
      boost::crc_32_type checksum;
      checksum.process_bytes(state.initial_table.data(),
                             state.initial_table.size());
      return std::to_string(checksum.checksum());
    }

    /// It samples the model, and so may fail; as may the first row of
    /// statistics.
    std::string
    make_header() const
    {
      const double mass = partition.integral(state.solver->density());
      if (results->times().empty())
        require_finite(state.solver->statistics(), state.time);
      std::string header;
      partition.communicator.on_root([&] {
        header = run_header(state.settings,
                            partition,
                            mass,
                            state.solver->velocity_law(),
                            state.solver->method());
      });
      return header;
    }

    /// On the root: refuse a folder that is not ours to change, or else make it
    /// ready.
    void
    claim_folder(const bool is_resumed)
    {
      const Path path = state.settings.output.directory;
      if (options.start == RunOptions::Start::fresh)
        folder->protect_unfinished();
      if (options.start != RunOptions::Start::overwrite && !is_resumed)
        folder->protect_foreign();
      if (options.start == RunOptions::Start::resume && !is_resumed &&
          !folder->study_runs().empty())
        throw InputError("Study/Parameter",
                         "the folder " + in_quotes(path.string()) +
                           " holds a study; resume with its Parameter and "
                           "Values, or replace it with --overwrite");
      const std::string parameters =
        std::string("# Every value used by coalesce ") + version + "\n" +
        describe_with_table(initial_table_name).file;

      folder->mark_running();
      if (!is_resumed)
        folder->clear();

      // A copy of the initial table lets parameters.prm run on its own.
      results->write_once("parameters.prm", parameters);
      if (!state.initial_table.empty())
        results->write_once(initial_table_name, state.initial_table);
      results->rewrite_lists();
      folder->clear_frames_from(results->times().size());
    }

    /// Whether the snapshot at @p time is still to be taken.
    bool
    is_ahead(const double time) const
    {
      return time > state.time &&
             (results->times().empty() ||
              !is_same_time(time, results->times().back()));
    }

    /// Returns false if the run is to stop before the last.
    bool
    advance_through_snapshots()
    {
      for (const double time : state.output_times)
        if (is_ahead(time))
          {
            if (!advance_to(time))
              return false;
            output_results();
          }
      return true;
    }

    /// Returns false if the run is to stop before @p target.
    bool
    advance_to(const double target)
    {
      const TimerOutput::Scope scope(timer, "advance");
      const double             interval = state.settings.checkpoint.interval;
      while (state.time < target)
        {
          // Signals and clocks differ from rank to rank; decisions must not.
          std::array<double, 3> wishes = {
            0,
            interval > 0 && since_checkpoint.seconds() >= interval ? 1. : 0.,
            0};
          std::exception_ptr error;
          try
            {
              wishes[0] =
                options.stop_requested && options.stop_requested() ? 1 : 0;
            }
          catch (...)
            {
              error     = std::current_exception();
              wishes[2] = 1;
            }
          partition.communicator.max(wishes.data(), wishes.size());
          if (wishes[2] > 0)
            partition.communicator.share_failure(error);
          if (wishes[0] > 0)
            return false;
          if (wishes[1] > 0)
            save_checkpoint();

          simulation.advance(target);
          console.warn(simulation.warnings());
          console.show_progress(state.time,
                                state.settings.time.end_time,
                                state.step,
                                state.solver->n_unknowns());
        }
      return true;
    }

    void
    output_results()
    {
      const TimerOutput::Scope scope(timer, "output");
      results->write(state.solver->snapshot(),
                     state.time,
                     state.step,
                     state.monitor->tracker.aggregates());
    }

    void
    serialize(Archive &archive)
    {
      archive.number("time", state.time);
      archive.number("time lost", state.time_lost);
      archive.number("step", state.step);
      archive.number("wall time", state.wall_time);
      state.solver->serialize(archive);
      state.monitor->serialize(archive);
      results->serialize(archive);
    }

    void
    save_checkpoint()
    {
      if (!std::isfinite(partition.integral(state.solver->density())))
        throw RunError("at t = " + rounded(state.time) +
                       ": the density is no longer finite");
      state.wall_time += std::exchange(since_checkpoint, {}).seconds();
      results->synchronize();
      checkpoints->save([this](Archive &archive) { serialize(archive); });
      since_checkpoint = {};
    }

    bool
    load_checkpoint()
    {
      if (!checkpoints->load([this](Archive &archive) { serialize(archive); },
                             [this](Archive &archive) {
                               return results->find_damaged_frame(archive);
                             },
                             state.solver->warnings))
        return false;
      results->warn_of_missing_frames(state.solver->warnings);
      if (state.time > state.settings.time.end_time &&
          !is_same_time(state.time, state.settings.time.end_time))
        throw InputError(
          "Time/End time",
          "the checkpoint is already at t = " + to_text(state.time) +
            "; choose a later end, or start again with --overwrite");
      const auto n_left =
        std::count_if(state.output_times.begin(),
                      state.output_times.end(),
                      [&](const double time) { return is_ahead(time); });
      if (results->times().size() + n_left > limits::snapshots + 1)
        throw InputError(
          "Output/Snapshots",
          "with those before the checkpoint there would be more than " +
            to_text(limits::snapshots) + "; ask for fewer");
      return true;
    }

    void
    finish(const bool is_finished)
    {
      {
        const TimerOutput::Scope scope(timer, "output");
        partition.communicator.on_root([&] {
          results->complete();
          if (is_finished)
            folder->mark_finished();
        });
      }
      if (!is_finished)
        {
          console.note("stopped at t = " + rounded(state.time) +
                       " with a checkpoint; continue with --resume");
          return;
        }
      timer.print_summary();
      console.say("\n" + tidied(timings.str()) +
                  "\n\nReached t = " + rounded(state.time) + " in " +
                  std::to_string(state.step) + " steps\n" +
                  (dim == 1 ? state.monitor->tracker.summary() : ""));
    }

    /// Without blank lines around it. deal.II prints a share to two digits.
    static std::string
    tidied(std::string text)
    {
      for (std::size_t at = 0; (at = text.find("1e+02%")) != std::string::npos;)
        text.replace(at, 6, "  100%");
      text.erase(text.find_last_not_of('\n') + 1);
      return text.erase(0, text.find_first_not_of('\n'));
    }

    /// After a failure, the space-time picture so far helps to see why.
    void
    salvage()
    {
      try
        {
          if (partition.communicator.is_root())
            results->complete();
        }
      catch (const std::exception &)
        {
          // The first failure is the one to report.
        }
    }

    Simulation           &simulation;
    State                &state;
    const Partition<dim> &partition;
    const RunOptions     &options;

    Console            console;
    std::ostringstream timings;
    TimerOutput        timer;
    Stopwatch          since_checkpoint;

    std::optional<OutputFolder> folder;
    std::optional<Checkpoints>  checkpoints;
    std::optional<Results<dim>> results;
  };

  template <int dim>
  bool
  Simulation<dim>::run(const RunOptions &options)
  {
    return Run(*this, options).run();
  }

  template bool
  Simulation<1>::run(const RunOptions &);
  template bool
  Simulation<2>::run(const RunOptions &);
} // namespace coalesce

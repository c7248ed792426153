#include <coalesce/program.h>
#include <coalesce/version.h>

#include "base/errors.h"
#include "geometry/box.h"
#include "output/console.h"
#include "output/folder.h"
#include "program/command_line.h"
#include "program/study.h"
#include "simulator/models.h"

#include <deal.II/base/mpi.h>

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <iostream>
#include <thread>

namespace coalesce
{
  namespace
  {
    constexpr int run_failed   = 1;
    constexpr int bad_input    = 2;
    constexpr int after_signal = 128;

    /// The first stop signal that came, or zero.
    volatile std::sig_atomic_t first_signal = 0;

    /// During set-up there is nothing to save, and no file has changed.
    volatile std::sig_atomic_t is_setting_up   = 1;
    volatile std::sig_atomic_t reports_signals = 1;

    void
    note_signal(const int number)
    {
      if (is_setting_up != 0)
        {
          constexpr char line[] =
            "coalesce: stopped during set-up; no results were changed\n";
          [[maybe_unused]] const ssize_t written =
            reports_signals != 0 ?
              ::write(STDERR_FILENO, line, sizeof(line) - 1) :
              0;
          _exit(after_signal + number);
        }
      if (first_signal == 0)
        first_signal = number;
    }

    /// After the set-up, SIGTERM, SIGINT and SIGUSR1 are only noted, so that
    /// the run can write a checkpoint. A second SIGINT ends the program at
    /// once.
    void
    catch_stop_signals()
    {
      for (const int number : {SIGTERM, SIGINT, SIGUSR1})
        {
          struct sigaction action = {};
          action.sa_handler       = note_signal;
          action.sa_flags = SA_RESTART | (number == SIGINT ? SA_RESETHAND : 0);
          sigaction(number, &action, nullptr);
        }
      // A file past the size limit is then a failed write like any other, and a
      // reader that closes our output does not end the run.
      std::signal(SIGXFSZ, SIG_IGN);
      std::signal(SIGPIPE, SIG_IGN);
    }

    /// Without a launcher Open MPI would start a daemon and probe the
    /// network, which takes longer than most runs.
    void
    shorten_single_process_start()
    {
      for (const char *const name :
           {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
        if (std::getenv(name) != nullptr)
          return;
      setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
      // Isolated processes would all share one scratch folder, and remove it.
      setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
      setenv("OMPI_MCA_pml", "ob1", 0);
      setenv("OMPI_MCA_btl", "self", 0);
    }

    /// Returns whether the work was finished.
    bool
    simulate(const Settings     &settings,
             const CommandLine  &command,
             const Communicator &world,
             Console            &console)
    {
      // A box costs nothing to make, and its output may be most of its memory.
      if (is_uniform_box(settings.mesh))
        require_memory(
          settings,
          *make_discretization(settings.mesh, settings.dimension, world),
          true);
      return with_simulation(
        settings,
        world,
        [&](auto &&simulation) {
          if (command.action == CommandLine::Action::run)
            return simulation.run(command.options);
          for (const std::string &warning : simulation.warnings())
            console.note("warning: " + warning);
          return true;
        },
        command.action == CommandLine::Action::run ? command.options.start :
                                                     RunOptions::Start::fresh);
    }

    int
    execute(CommandLine command, const Communicator &world)
    {
      Console console(world.is_root(), command.options.quiet);
      std::optional<ParameterFile> file;
      world.together([&] {
        file = ParameterFile::read(command.file,
                                   command.assignments,
                                   command.output);
      });
      console.warn(file->warnings);
      if (command.action == CommandLine::Action::print_parameters)
        {
          Console(world.is_root(), false).say(file->print(true));
          return 0;
        }

      const bool is_run = command.action == CommandLine::Action::run;
      command.options.stop_requested      = [] { return first_signal != 0; };
      command.options.before_first_output = [] { is_setting_up = 0; };
      try
        {
          world.on_root([&] {
            OutputFolder::check_writable(file->settings.output.directory);
          });
          if (const std::vector<std::string> unused = file->unused();
              !unused.empty() && file->study.parameter.empty())
            console.say("Set, but not used in this run: " + join(unused, ", ") +
                        "\n");

          bool is_finished = true;
          if (file->study.parameter.empty())
            is_finished = simulate(file->settings, command, world, console);
          else if (Study study(*file, world); is_run)
            {
              world.together(command.options.before_first_output);
              is_finished = study.run(command.options);
            }
          else
            study.require_valid_values();
          if (!is_finished)
            return after_signal +
                   dealii::Utilities::MPI::max(int{first_signal}, world.get());
        }
      catch (const InputError &error)
        {
          throw file->located(error);
        }
      catch (const TermError &error)
        {
          throw RunError(file->located({error.parameter, error.reason}).what());
        }
      console.say(is_run ?
                    "Results: " + file->settings.output.directory + "\n" :
                    command.file + " is valid\n");
      return 0;
    }

    /// Our own errors are thrown on all ranks, and the root reports them. A
    /// rank that finds itself alone with one reports it and ends the others,
    /// which would wait for it for ever; lower ranks get the first turn.
    int
    report(const std::string  &message,
           const int           status,
           const Communicator &error_channel)
    {
      // The launcher may signal the ranks that are slow to end.
      is_setting_up       = 0;
      MPI_Request request = MPI_REQUEST_NULL;
      MPI_Ibarrier(error_channel.get(), &request);
      int all_failed = 0;
      for (const Stopwatch stopwatch;
           all_failed == 0 &&
           stopwatch.seconds() < 5 + 1.5 * std::min(error_channel.rank(), 20);)
        {
          MPI_Test(&request, &all_failed, MPI_STATUS_IGNORE);
          std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
      Console(error_channel.is_root() || all_failed == 0, true)
        .note("error: " + message);
      if (all_failed == 0)
        MPI_Abort(MPI_COMM_WORLD, status);
      return status;
    }

    /// Answer `--help` and `--version`, which need no MPI.
    bool
    answer_at_once(const CommandLine &command)
    {
      if (command.action == CommandLine::Action::help)
        std::cout << CommandLine::help();
      if (command.action == CommandLine::Action::version)
        std::cout << "coalesce " << version
                  << " (deal.II " DEAL_II_PACKAGE_VERSION ")\n";
      return command.action == CommandLine::Action::help ||
             command.action == CommandLine::Action::version;
    }
  } // namespace

  int
  run_program(int argc, char **argv)
  {
    std::optional<CommandLine> command;
    std::string                usage_error;
    try
      {
        if (answer_at_once(command.emplace(argc, argv)))
          return 0;
      }
    catch (const InputError &error)
      {
        usage_error = error.what();
      }

    const bool is_run = command && command->action == CommandLine::Action::run;
    if (is_run)
      catch_stop_signals();
    shorten_single_process_start();
    // Our arguments are not for PETSc, which deal.II starts too.
    int                                            no_arguments = 1;
    const dealii::Utilities::MPI::MPI_InitFinalize mpi(no_arguments, argv, 1);
    // Starting those libraries may have replaced the handlers.
    if (is_run)
      catch_stop_signals();

    const Communicator error_channel =
      Communicator::duplicate_of(MPI_COMM_WORLD);
    reports_signals = error_channel.is_root() ? 1 : 0;
    try
      {
        return command ? execute(*command, Communicator(MPI_COMM_WORLD)) :
                         report(usage_error, bad_input, error_channel);
      }
    catch (const InputError &error)
      {
        return report(error.what(), bad_input, error_channel);
      }
    catch (const std::bad_alloc &)
      {
        return report("out of memory; use fewer cells, velocities or "
                      "particles, or more ranks",
                      run_failed,
                      error_channel);
      }
    catch (const std::exception &error)
      {
        return report(error.what(), run_failed, error_channel);
      }
    catch (...)
      {
        return report("a plugin threw something that is not a std::exception",
                      run_failed,
                      error_channel);
      }
  }
} // namespace coalesce

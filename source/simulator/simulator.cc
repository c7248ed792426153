#include "simulator/simulator.h"

#include <coalesce/observer.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/settings_text.h"
#include "output/console.h"
#include "output/schedule.h"
#include "simulator/memory.h"
#include "simulator/models.h"

namespace coalesce
{
  Simulator::Simulator(Settings        given_settings,
                       MPI_Comm        users_communicator,
                       const Solution &solution)
    : settings(std::move(given_settings))
    , communicator(Communicator::duplicate_of(users_communicator))
    , guard(communicator)
    , solution(solution)
  {
    const Stopwatch stopwatch;
    validate(settings);
    output_times = snapshot_times(settings);

    make_grid();
    read_initial_table();
    setup_system();
    setup_postprocessing();
    wall_time = stopwatch.seconds();
  }

  void
  Simulator::make_grid()
  {
    mesh = make_discretization(settings, communicator);
  }

  /// The table is read once, so that every rank and the copy in the output have
  /// the same.
  void
  Simulator::read_initial_table()
  {
    const std::string &file = settings.initial_density.file;
    if (file.empty())
      return;
    communicator.on_root([&] {
      initial_table =
        read_file(file, limits::table_bytes, "Initial density/File");
    });
    communicator.broadcast(initial_table);
  }

  void
  Simulator::setup_system()
  {
    refuse_unsupported(settings, communicator.size());
    require_memory(settings, *mesh, false);
    stepper = make_time_stepper(settings, mesh, initial_table);
  }

  void
  Simulator::setup_postprocessing()
  {
    snapshot.emplace(*mesh, *stepper, clock, guard);
    monitor.emplace(*mesh).check(*snapshot, stepper->warnings);
    postprocessors.emplace(*mesh, settings.postprocess, guard)
      .initialize(*snapshot);
  }

  void
  Simulator::advance(const double target)
  {
    try
      {
        snapshot->forget();
        clock.advance(stepper->advance(clock.time(), clock.time_until(target)),
                      target);
        if (clock.time() == target || monitor->is_due(clock.time()))
          monitor->check(*snapshot, stepper->warnings);
        postprocessors->after_step(*snapshot);
      }
    catch (const RunError &error)
      {
        throw RunError("at t = " + rounded(clock.time()) + ": " + error.what());
      }
    notify_observers();
  }

  void
  Simulator::introduce_observers()
  {
    if (!are_observers_introduced)
      notify_observers();
  }

  void
  Simulator::notify_observers()
  {
    are_observers_introduced = true;
    for (const std::shared_ptr<Observer> &observer : settings.output.observers)
      guard.run([&] { observer->observe(solution); });
  }

  void
  Simulator::serialize(Archive &archive)
  {
    clock.serialize(archive);
    archive.number("wall time", wall_time);
    for (const auto &[name, vector] : stepper->state())
      archive.cell_array(name, vector->begin(), vector->locally_owned_size());
    stepper->serialize(archive);
    monitor->serialize(archive);
    postprocessors->serialize(archive);
    if (archive.is_loading())
      snapshot->forget();
  }
} // namespace coalesce

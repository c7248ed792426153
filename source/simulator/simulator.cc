#include "simulator/simulator.h"

#include <coalesce/observer.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/settings_text.h"
#include "output/console.h"
#include "output/schedule.h"
#include "simulator/memory.h"
#include "simulator/memory_archive.h"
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
    refine_initial_mesh();
    setup_system();
    setup_postprocessing();
    wall_time = stopwatch.seconds();
  }

  void
  Simulator::make_grid()
  {
    refuse_unsupported(settings, communicator.size());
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

  std::vector<double>
  Simulator::initial_density() const
  {
    std::vector<double>      density(mesh->n_local_cells);
    std::vector<std::string> repeated_warnings;
    mesh->project(settings.initial_density,
                  initial_table,
                  density.data(),
                  repeated_warnings);
    return density;
  }

  /// Each new mesh gets the true averages, and not those of the last.
  void
  Simulator::refine_initial_mesh()
  {
    std::vector<std::vector<double>> nothing_to_keep;
    for (unsigned int pass = 0; mesh->adaptive() != nullptr &&
                                pass < settings.mesh.adaptivity.levels + 2;
         ++pass)
      if (const auto changes =
            mesh->adaptive()->wanted_changes(initial_density().data(), true))
        mesh->adaptive()->change_levels(*changes, nothing_to_keep);
      else
        break;
  }

  void
  Simulator::setup_system()
  {
    require_memory(settings, *mesh, false);
    stepper      = make_time_stepper(settings, mesh, initial_table);
    initial_mass = mass();
  }

  void
  Simulator::refine_mesh()
  {
    // Making a mesh takes as long as some twenty steps.
    if (mesh->adaptive() == nullptr || clock.step() % 4 != 3)
      return;
    const auto changes =
      mesh->adaptive()->wanted_changes(stepper->density(),
                                       clock.step() % 32 == 31);
    if (!changes)
      return;

    MemoryArchive state;
    state.arrays = {
      {stepper->density(), stepper->density() + mesh->n_local_cells}};
    postprocessors->serialize(state);
    communicator.together([&] {
      for (const std::vector<double> &values : state.arrays)
        if (values.size() != mesh->n_local_cells)
          throw RunError("a postprocessor keeps " +
                         std::to_string(values.size()) + " values on " +
                         std::to_string(mesh->n_local_cells) +
                         " cells; give one for each of this rank's cells");
    });

    try
      {
        mesh->adaptive()->change_levels(*changes, state.arrays);
        continue_with(state.arrays[0]);
      }
    catch (const InputError &error)
      {
        throw RunError(error.what());
      }
    state.start_loading();
    communicator.together([&] { postprocessors->serialize(state); });
  }

  void
  Simulator::continue_with(const std::vector<double> &density)
  {
    std::vector<std::string> warnings = std::move(stepper->warnings);
    stepper           = continue_on(mesh, settings, density, initial_mass);
    stepper->warnings = std::move(warnings);
    snapshot->show(*stepper);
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
        refine_mesh();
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

  std::vector<double>
  Simulator::read_mesh(Archive &archive) const
  {
    std::vector<double> levels;
    if (mesh->is_uniform())
      return levels;

    double fingerprint = 0;
    archive.number("mesh", fingerprint);
    if (!(std::abs(fingerprint - mesh->fingerprint()) <= 1e-12 * fingerprint))
      throw InputError("Mesh/Geometry",
                       "the checkpoint was made on another mesh; restore that "
                       "to resume, or start again with --overwrite");
    if (mesh->adaptive() != nullptr)
      archive.numbers("cell levels", levels);
    return levels;
  }

  void
  Simulator::restore_mesh(const std::vector<double> &levels)
  {
    if (mesh->adaptive() == nullptr)
      return;
    mesh->adaptive()->restore(levels);
    continue_with(initial_density());
    postprocessors->initialize(*snapshot);
  }

  void
  Simulator::serialize(Archive &archive)
  {
    if (!mesh->is_uniform())
      {
        double fingerprint = mesh->fingerprint();
        archive.number("mesh", fingerprint);
      }
    if (mesh->adaptive() != nullptr)
      {
        std::vector<double> levels = mesh->adaptive()->levels();
        archive.cell_values("cell levels", levels);
      }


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

#include "simulator/simulator.h"

#include <coalesce/observer.h>

#include "base/errors.h"
#include "input/settings_parameters.h"
#include "output/console.h"
#include "output/schedule.h"
#include "simulator/balanced_stepper.h"
#include "simulator/memory_archive.h"
#include "simulator/models.h"
#include "system/checks.h"
#include "system/splitting.h"

namespace coalesce
{
  namespace
  {
    /// About as many steps as cost a few searches for resolved aggregates.
    std::uint64_t
    steps_between_searches(const Settings &settings)
    {
      return settings.model == Model::particles ? 0 :
             has_preferred_method(settings)     ? 4 :
             settings.dimension == 1            ? 256 :
                                                  8;
    }

    std::vector<AdaptiveMesh::Guide>
    guides_of(const Unknowns            &unknowns,
              std::vector<Amplification> amplifications)
    {
      std::vector<AdaptiveMesh::Guide> guides;
      for (std::size_t k = 0; k < unknowns.size(); ++k)
        guides.push_back(
          {unknowns[k].begin(), std::move(amplifications[k].factors)});
      return guides;
    }
  } // namespace

  Simulator::Simulator(Settings        given_settings,
                       MPI_Comm        users_communicator,
                       const Solution &solution,
                       const bool      will_resume)
    : settings(std::move(given_settings))
    , communicator(Communicator::duplicate_of(users_communicator))
    , guard(communicator)
    , solution(solution)
    , is_splitting_open(settings.model == Model::kinetic &&
                        settings.kinetic.splitting == Splitting::automatic)
  {
    const Stopwatch stopwatch;
    validate(settings);
    system       = make_system(settings);
    output_times = snapshot_times(settings.time.end_time, settings.output);
    if (will_resume)
      read_stored_methods();
    setup(will_resume);
    wall_time = stopwatch.seconds();
  }

  void
  Simulator::setup(const bool will_resume)
  {
    make_grid();
    initial_tables = read_initial_tables(settings, communicator);
    if (!will_resume || !setup_from_checkpoint())
      {
        refine_initial_mesh();
        setup_system();
      }
    if (settings.time.steady_tolerance > 0)
      steadiness.emplace(settings, *mesh);
    warn_of_unused_columns(settings, initial_tables, stepper->warnings);
    setup_postprocessing();
  }

  void
  Simulator::make_grid()
  {
    refuse_unsupported(settings);
    mesh = make_discretization(settings.mesh, settings.dimension, communicator);
    if (!is_splitting_open)
      return;
    require_memory(settings, *mesh, false);
    settings.kinetic.splitting = choose_splitting(
      settings.kinetic, settings.time, *mesh, settings.mesh.adaptivity.levels);
  }

  Unknowns
  Simulator::initial_unknowns() const
  {
    std::vector<std::string> repeated_warnings;
    Unknowns                 unknowns;
    for (const std::vector<double> &values :
         initial_densities(settings, *mesh, initial_tables, repeated_warnings))
      unknowns.push_back(as_vector(*mesh, values));
    for (const Equation &equation : system.equations())
      if (!equation.is_species)
        unknowns.push_back(as_vector(
          *mesh,
          initial_values(
            equation.initial_value.value_or(0), system, *mesh, unknowns)));
    return unknowns;
  }

  /// Each new mesh gets the true averages, and not those of the last.
  void
  Simulator::refine_initial_mesh()
  {
    std::vector<std::vector<double>> nothing_to_keep;
    for (unsigned int pass = 0; mesh->adaptive() != nullptr &&
                                pass < settings.mesh.adaptivity.levels + 2;
         ++pass)
      {
        const Unknowns unknowns = initial_unknowns();
        const auto     changes  = mesh->adaptive()->wanted_changes(
          guides_of(unknowns,
                    find_initial_amplifications(
                      system, *mesh, unknowns, settings.time.end_time)),
          true);
        if (!changes)
          return;
        mesh->adaptive()->change_levels(*changes, nothing_to_keep);
      }
  }

  void
  Simulator::setup_system()
  {
    require_memory(settings, *mesh, false);
    stepper      = make_time_stepper(settings, *mesh, initial_tables);
    initial_mass = mass();
    balance_stepper();
  }

  void
  Simulator::balance_stepper()
  {
    if (BalancedStepper::is_of_use(settings, system, *mesh))
      stepper = std::make_unique<BalancedStepper>(
        settings, system, *mesh, std::move(stepper), initial_mass);
  }

  void
  Simulator::refine_mesh()
  {
    // Making a mesh takes as long as some twenty steps.
    if (mesh->adaptive() == nullptr || clock.step() % 4 != 3)
      return;
    auto           &on_mesh  = dynamic_cast<SystemStepper &>(*stepper);
    const Unknowns &unknowns = on_mesh.trajectory.now;
    const auto      changes  = mesh->adaptive()->wanted_changes(
      guides_of(unknowns,
                on_mesh.system.amplifications(unknowns, clock.time())),
      clock.step() % 32 == 31);
    if (!changes)
      return;

    MemoryArchive state;
    stepper->carry_over(state);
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
        renew_stepper(!has_population()).system.set_mass(initial_mass);
      }
    catch (const InputError &error)
      {
        throw RunError(error.what());
      }
    state.start_loading();
    stepper->carry_over(state);
    communicator.together([&] { postprocessors->serialize(state); });
  }

  bool
  Simulator::has_population() const
  {
    const auto *const on_mesh =
      dynamic_cast<const SystemStepper *>(stepper.get());
    return on_mesh != nullptr && !on_mesh->system.is_fused;
  }

  SystemStepper &
  Simulator::renew_stepper(const bool allows_fused_path)
  {
    Methods data           = methods_of(settings);
    data.allows_fused_path = allows_fused_path;
    std::unique_ptr<SystemStepper> successor =
      make_system_stepper(system, *mesh, data);
    SystemStepper &result = *successor;
    successor->warnings   = std::move(stepper->warnings);
    stepper               = std::move(successor);
    snapshot->show(*stepper);
    return result;
  }

  void
  Simulator::restart_from(const std::vector<std::vector<double>> &densities)
  {
    renew_stepper(true).start(densities);
    initial_mass = mass();
    postprocessors->initialize(*snapshot);
  }

  void
  Simulator::setup_postprocessing()
  {
    snapshot.emplace(settings, *mesh, *stepper, clock, guard);
    monitor.emplace(*mesh);
    if (!resumed_levels)
      monitor->check(*snapshot, stepper->warnings);

    Aggregates::AdditionalData aggregates = {{},
                                             !settings.species.empty() ||
                                               !is_single_aggregation(system),
                                             steps_between_searches(settings)};
    for (const Settings::Species &species : settings.species)
      aggregates.species_names.push_back(species.name);
    postprocessors
      .emplace(*mesh, aggregates, settings.postprocess.postprocessors, guard)
      .initialize(*snapshot);
  }

  void
  Simulator::advance(const double target)
  {
    try
      {
        refine_mesh();
        snapshot->forget();
        if (steadiness)
          steadiness->remember(*stepper);
        const double time_left = clock.time_until(target);
        const double dt =

          stepper->advance(clock.time(), time_left);
        clock.advance(dt, target);
        is_steady =
          steadiness && steadiness->is_reached(*stepper, clock.time(), dt) &&
          !stepper->can_change(clock.time() - dt,
                               std::max(settings.time.end_time, clock.time()));
        if (clock.time() == target || monitor->is_due(clock.time()))
          monitor->check(*snapshot, stepper->warnings);
        postprocessors->after_step(*snapshot);
      }
    catch (const TermError &error)
      {
        throw TermError(error.parameter,
                        "at t = " + rounded(clock.time()) + ", " +
                          error.reason);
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
  Simulator::prepare_for_loading(const std::vector<double> &levels,
                                 const bool                 was_population)
  {
    if ((mesh->adaptive() == nullptr || resumed_levels == levels) &&
        was_population == has_population())
      return;
    if (mesh->adaptive() != nullptr)
      mesh->adaptive()->restore(levels);
    std::vector<std::string> repeated_warnings;
    SystemStepper           &successor = renew_stepper(!was_population);
    successor.start(
      initial_densities(settings, *mesh, initial_tables, repeated_warnings));
    successor.system.set_mass(initial_mass);
    postprocessors->initialize(*snapshot);
  }

  void
  Simulator::serialize(Archive &archive)
  {
    serialize_state(archive);
    monitor->serialize(archive);
    postprocessors->serialize(archive);
    if (archive.is_loading())
      snapshot->forget();
  }

  void
  Simulator::serialize_state(Archive &archive)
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
    if (!archive.is_loading())
      archive.number("initial mass", initial_mass);
  }
} // namespace coalesce

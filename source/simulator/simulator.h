#pragma once

#include "integrators/system_stepper.h"
#include "output/checkpoints.h"
#include "postprocess/postprocessors.h"
#include "simulator/initial_state.h"
#include "simulator/monitor.h"
#include "simulator/steadiness.h"
#include "simulator/stepper_snapshot.h"

namespace coalesce
{
  /// One problem in any dimension: its mesh, its state and its steps, but none
  /// of its files. Simulation<dim> is its public face. All members are
  /// collective.
  class Simulator
  {
  public:
    /// Set up time zero; or, if a Run @p will_resume, perhaps the state of its
    /// checkpoint. Observers are shown @p solution.
    Simulator(Settings        given_settings,
              MPI_Comm        users_communicator,
              const Solution &solution,
              bool            will_resume = false);

    /// At time zero, replace the initial data by these cell averages of the
    /// species. Not for particles.
    void
    restart_from(const std::vector<std::vector<double>> &densities);

    /// Show the observers the state before the first step, unless they have
    /// seen one.
    void
    introduce_observers();

    void
    notify_observers();

    /// One step towards the time @p target.
    void
    advance(double target);

    /// A stored run keeps the methods that it had, where the settings leave
    /// them open. Set up anew if they are not the present ones.
    void
    follow_stored_methods();

    /// What a checkpoint says of the mesh: the levels of all its cells, if it
    /// adapts. Throws an InputError if it is another. Not collective.
    std::vector<double>
    read_mesh(Archive &archive) const;

    /// Before a state is loaded, go to the mesh with those @p levels. A run
    /// that @p was_population, and so was not fused, stays so even if a term
    /// that failed has been taken out.
    void
    prepare_for_loading(const std::vector<double> &levels, bool was_population);

    bool
    has_population() const;

    void
    serialize(Archive &archive);

    /// The settings, with name(index of the species) in the place of each
    /// initial table's. Not collective.
    Settings
    settings_with_tables(
      const std::function<std::string(std::size_t)> &name) const;

    /// Those in the output folder. Not collective.
    Checkpoints
    make_checkpoints() const;

    double
    mass() const
    {
      return mesh->integral(stepper->density());
    }

    Settings            settings;
    System              system;
    const Communicator  communicator;
    PluginGuard         guard;
    const Solution     &solution;
    std::vector<double> output_times;
    InitialTables       initial_tables;

    std::shared_ptr<Discretization> mesh;
    std::unique_ptr<TimeStepper>    stepper;
    Clock                           clock;

    /// Whether the last step has met `Time/Steady tolerance`.
    bool is_steady = false;

    std::optional<StepperSnapshot> snapshot;
    std::optional<Postprocessors>  postprocessors;

    /// The seconds spent on set-up and in runs, before a restart too.
    double wall_time = 0;

  private:
    /// Take those methods into the settings. Returns whether that changes them.
    bool
    read_stored_methods();

    /// Make all that follows from the settings.
    void
    setup(bool will_resume);

    /// This also decides an automatic splitting, for all later meshes.
    void
    make_grid();

    /// The densities, and the signals before any is solved for.
    Unknowns
    initial_unknowns() const;

    void
    refine_initial_mesh();

    void
    setup_system();

    /// In place of those two, take the mesh and the state from the checkpoint,
    /// which saves averaging the initial data. Returns false, and changes
    /// nothing, if there is no checkpoint or time zero is needed.
    bool
    setup_from_checkpoint();

    /// Let the ranks share the visited cells, if that is of use.
    void
    balance_stepper();

    /// All but the monitor and the postprocessors.
    void
    serialize_state(Archive &archive);

    /// Follow the density with the mesh, if that is due.
    void
    refine_mesh();

    /// Replace the stepper by one for the present mesh, whose state is yet to
    /// be loaded.
    SystemStepper &
    renew_stepper(bool allows_fused_path);

    void
    setup_postprocessing();

    /// Whether the kinetic model's splitting was left to us.
    const bool is_splitting_open;

    double                    initial_mass = 0;
    std::optional<Monitor>    monitor;
    std::optional<Steadiness> steadiness;
    bool                      are_observers_introduced = false;

    /// The levels of the checkpoint from which the run was set up, if it was.
    std::optional<std::vector<double>> resumed_levels;
  };
} // namespace coalesce

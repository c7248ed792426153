#include <coalesce/observer.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/parameter_file.h"
#include "input/settings_parameters.h"
#include "output/console.h"
#include "output/schedule.h"
#include "simulation_state.h"

namespace coalesce
{
  template <int dim>
  Simulation<dim>::Simulation(const Settings &settings, MPI_Comm communicator)
    : state(std::make_unique<State>())
  {
    const Stopwatch stopwatch;
    state->settings           = settings;
    state->settings.dimension = dim;
    describe(state->settings);
    state->output_times = snapshot_times(state->settings);

    make_grid(communicator);
    setup_system();
    state->wall_time = stopwatch.seconds();
  }

  template <int dim>
  Simulation<dim>::~Simulation() = default;

  template <int dim>
  void
  Simulation<dim>::make_grid(MPI_Comm communicator)
  {
    state->partition.emplace(state->settings.mesh,
                             Communicator::duplicate_of(communicator));
  }

  template <int dim>
  void
  Simulation<dim>::setup_system()
  {
    // The table is read once, so that every rank and the copy in the output
    // have the same.
    const Communicator &communicator = state->partition->communicator;
    if (const std::string &file = state->settings.initial_density.file;
        !file.empty())
      {
        communicator.on_root([&] {
          state->initial_table =
            read_file(file, limits::table_bytes, "Initial density/File");
        });
        communicator.broadcast(state->initial_table);
      }

    state->solver =
      make_solver(state->settings, *state->partition, state->initial_table);
    state->monitor.emplace(*state->partition);
    look();
  }

  template <int dim>
  void
  Simulation<dim>::advance(const double target)
  {
    const double time_left = (target - state->time) - state->time_lost;
    try
      {
        const double dt = state->solver->advance(state->time, time_left);
        // Kahan's sum, or a million fixed steps would miss the target.
        const double before = state->time;
        state->time         = dt == time_left ?
                                target :
                                std::min(before + (dt + state->time_lost), target);
        state->time_lost    = state->time == target ?
                                0 :
                                (dt + state->time_lost) - (state->time - before);
        ++state->step;
        if (state->time == target || state->monitor->is_due(state->time))
          look();
      }
    catch (const RunError &error)
      {
        throw RunError("at t = " + rounded(state->time) + ": " + error.what());
      }
    notify_observers();
  }

  template <int dim>
  void
  Simulation<dim>::look()
  {
    Solver<dim> &solver = *state->solver;
    if (const Clusters *const clusters = solver.clusters())
      state->monitor->look(state->time, *clusters, solver.warnings);
    else
      state->monitor->look(state->time, solver.density(), solver.warnings);
  }

  template <int dim>
  void
  Simulation<dim>::notify_observers()
  {
    state->is_observed = true;
    for (const std::shared_ptr<Observer> &observer :
         state->settings.output.observers)
      state->guard.run(state->partition->communicator,
                       [&] { observer->observe(*this); });
  }

  template <int dim>
  void
  Simulation<dim>::advance_to(const double time)
  {
    if (!(time >= state->time))
      throw InputError("",
                       "a simulation at t = " + rounded(state->time) +
                         " cannot go back to " + rounded(time) +
                         "; make a new one");
    if (!state->is_observed)
      notify_observers();
    while (state->time < time)
      advance(time);
  }

  template <int dim>
  const std::vector<std::string> &
  Simulation<dim>::warnings() const
  {
    return state->solver->warnings;
  }

  template <int dim>
  double
  Simulation<dim>::wall_time() const
  {
    return state->wall_time;
  }

  template <int dim>
  double
  Simulation<dim>::time() const
  {
    return state->time;
  }

  template <int dim>
  std::uint64_t
  Simulation<dim>::step() const
  {
    return state->step;
  }

  template <int dim>
  std::vector<double>
  Simulation<dim>::density() const
  {
    const double *const values = state->solver->density();
    return {values, values + state->partition->n_local_cells()};
  }

  template <int dim>
  std::vector<Position>
  Simulation<dim>::cell_centers() const
  {
    std::vector<Position> centers(state->partition->n_local_cells());
    for (std::size_t cell = 0; cell < centers.size(); ++cell)
      centers[cell] = state->partition->cell_center(cell);
    return centers;
  }

  template <int dim>
  Statistics
  Simulation<dim>::statistics() const
  {
    state->guard.check_in();
    return state->solver->statistics();
  }

  template <int dim>
  Measure
  Simulation<dim>::measure() const
  {
    if (dim > 1)
      throw InputError("Dimension",
                       "Wasserstein distances are computed on the line only; "
                       "use density() in the plane");
    state->guard.check_in();
    if (const Clusters *const clusters = state->solver->clusters())
      return Measure::from_particles(clusters->positions, clusters->masses);
    const Axis &axis = state->partition->axes[0];
    return Measure::from_cell_averages(
      axis.lower,
      axis.upper,
      state->partition->communicator.concatenate(density()));
  }

  Settings
  read_parameter_file(const std::string              &file,
                      const std::vector<std::string> &assignments)
  {
    const ParameterFile parameters = ParameterFile::read(file, assignments);
    Console(true, true).warn(parameters.warnings);
    return parameters.settings;
  }

  template class Simulation<1>;
  template class Simulation<2>;
} // namespace coalesce

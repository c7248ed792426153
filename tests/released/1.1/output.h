#pragma once

// Whole runs: their files, their checkpoints and what postprocessors see.

#include <coalesce/postprocessor.h>

#include <functional>
#include <sstream>

#include "populations.h"

namespace client
{
  /// The last entry of a column of a table, or NaN if there is none.
  inline double
  last_entry(const std::string &file, const std::string &column)
  {
    std::ifstream table(file);
    std::string   header, last;
    std::getline(table, header);
    for (std::string line; std::getline(table, line);)
      last = line;

    std::istringstream names(header), entries(last);
    for (std::string name, entry;
         std::getline(names, name, ',') && std::getline(entries, entry, ',');)
      if (name == column)
        return std::stod(entry);
    return std::nan("");
  }

  inline RunOptions
  quietly(const RunOptions::Start start = RunOptions::Start::overwrite)
  {
    RunOptions options;
    options.start = start;
    options.quiet = true;
    return options;
  }

  inline void
  use_checkpoints()
  {
    const auto counter  = std::make_shared<Counter>();
    const auto exposure = std::make_shared<Exposure>();

    Settings settings       = heat_equation();
    settings.time.end_time  = 0.1;
    settings.time.time_step = 0.01;

    Settings::Output &output = settings.output;
    output.directory         = "stopped";
    output.times             = {0.05, 0.1};
    output.formats           = {"csv", "vtu"};
    output.observers         = {counter};

    Settings::Checkpoint &checkpoint   = settings.checkpoint;
    checkpoint.interval                = 0;
    Settings::Postprocess &postprocess = settings.postprocess;
    postprocess.postprocessors         = {exposure};

    RunOptions options     = quietly();
    options.stop_requested = [&] { return counter->last_step >= 3; };
    expect_true("a stop", !Simulation<1>(settings).run(options));
    expect("the steps before it", exposure->n_steps, 3);
    expect_error<InputError>("replacing an unfinished run", [&] {
      Simulation<1>(settings).run(quietly(RunOptions::Start::fresh));
    });

    Simulation<1> simulation(settings);
    expect_true("the end", simulation.run(quietly(RunOptions::Start::resume)));
    expect_true("a load", exposure->n_loads > 0);
    expect("the observed steps", counter->last_step, simulation.step());
    expect("a saved number", exposure->n_steps, 10);
    expect("a saved list", exposure->step_lengths.size(), 10);
    expect_true("a saved text", exposure->summary() == "||||||||||\n");
    expect("a column",
           last_entry("stopped/statistics.csv", "total_exposure"),
           0.1);
    for (const char *name : {"exposure", "copies"})
      expect("a field",
             last_entry("stopped/solution-00002.csv", name),
             exposure->values.back());
    expect_true("no warning", simulation.warnings().empty());
    expect_true("a wall time", simulation.wall_time() > 0);
  }

  inline void
  use_estimates_and_steady_states()
  {
    Settings settings              = heat_equation();
    settings.mesh.cells            = {64};
    settings.time.end_time         = 0.1;
    settings.time.time_step        = 0.001;
    settings.output.error_estimate = true;
    Simulation<1>             simulation(settings);
    const std::vector<double> start = simulation.density();
    simulation.run(quietly());
    const std::vector<double> end   = simulation.density();
    double                    error = 0;
    for (std::size_t k = 0; k < end.size(); ++k)
      error +=
        std::abs(end[k] - 1 - (start[k] - 1) * std::exp(-0.1 * pi * pi)) / 64;
    expect("the binary logarithm of the estimate over the error",
           std::log2(last_entry("output/statistics.csv", "error_l1") / error),
           0,
           2);

    // In L1, d_t rho is pi exp(-pi^2 t).
    settings                       = heat_equation();
    settings.time.end_time         = 10;
    settings.time.time_step        = 0.01;
    settings.time.steady_tolerance = 1e-3;
    Simulation<1> steady(settings);
    steady.run();
    expect("a steady state", steady.time(), std::log(1e3 * pi) / pi / pi, 0.05);
  }

  struct Probe : Postprocessor
  {
    std::function<void(const Snapshot &)> look;
    bool                                  has_looked = false;

    void
    evaluate(const Snapshot &snapshot, Report & /*report*/) override
    {
      if (snapshot.step() > 0)
        {
          look(snapshot);
          has_looked = true;
        }
    }
  };

  /// Let a postprocessor @p look at the snapshot of the time 0.01.
  template <int dim>
  void
  probe(Settings settings, const std::function<void(const Snapshot &)> &look)
  {
    const auto postprocessor            = std::make_shared<Probe>();
    postprocessor->look                 = look;
    settings.time.end_time              = 0.01;
    settings.output.snapshots           = 1;
    settings.output.formats             = {"csv"};
    settings.postprocess.postprocessors = {postprocessor};
    Simulation<dim>(settings).run(quietly());
    expect_true("a snapshot", postprocessor->has_looked);
  }

  inline void
  use_snapshots_of_meshes()
  {
    Settings settings                     = unit_box(8);
    settings.external_potential           = "y/4";
    settings.velocity_law                 = VelocityLaws::linear(0.5);
    settings.model                        = Model::kinetic;
    settings.kinetic.velocities           = 4;
    settings.kinetic.initial_distribution = InitialDistribution::equilibrium;
    probe<2>(settings, [](const Snapshot &snapshot) {
      // The walls are not yet felt in this cell.
      const std::size_t cell = 4 * 8 + 3;
      expect("its time", snapshot.time(), 0.01);
      expect("its dimension", snapshot.dimension(), 2);
      expect("its ranks",
             dealii::Utilities::MPI::n_mpi_processes(snapshot.communicator()),
             1);
      expect("its cells", snapshot.n_cells(), 64);
      expect("a centre", snapshot.cell_center(cell).y, 4.5 / 8);
      expect("a volume", snapshot.cell_volume(cell), 1. / 64);
      expect("an integral", snapshot.integral(snapshot.density()), 1);
      expect("its field", snapshot.field(1)[cell], 0.25);
      expect("its velocity", snapshot.velocity(1)[cell], 0.125, 1e-6);
      expect("its flux", snapshot.flux(1).at(cell), 0.125, 1e-4);
      expect("its energy", snapshot.energy(), -0.125, 1e-3);
      expect_true("no particles", snapshot.particles() == nullptr);

      double density = 0, flux = 0;
      for (std::size_t k = 0; k < snapshot.velocity_nodes().size(); ++k)
        {
          const Snapshot::VelocityNode &node = snapshot.velocity_nodes()[k];
          const double part = node.weight * snapshot.distribution(k).at(cell);
          density += part;
          flux += part * node.velocity.y;
        }
      expect("the integral of f", density, snapshot.density()[cell]);
      expect("the integral of v f", flux, snapshot.flux(1).at(cell));
    });

    settings         = chase();
    settings.signals = {ramp()};
    probe<1>(settings, [](const Snapshot &snapshot) {
      using Names = std::vector<std::string>;
      expect_true("the names",
                  snapshot.species_names() == Names{"hunter", "prey"} &&
                    snapshot.signal_names() == Names{"S"});
      expect("a species' mass", snapshot.integral(snapshot.values("prey")), 1);
      expect(
        "a signal's mean", snapshot.integral(snapshot.values("S")), 1, 1e-6);
    });
  }

  inline void
  use_snapshots_of_particles()
  {
    Settings settings        = chase();
    settings.model           = Model::particles;
    settings.particles.count = 50;
    probe<1>(settings, [](const Snapshot &snapshot) {
      const Clusters &clusters = *snapshot.particles();
      double          center   = 0;
      for (std::size_t k = 0; k < clusters.positions.size(); ++k)
        if (clusters.species.at(k) == 0)
          center += clusters.masses.at(k) * clusters.positions[k];
      expect("the hunters' centre", center, 0.255, 1e-4);
      expect("the grain", clusters.grain, 0.02, 1e-6);
    });

    DiracMass dirac;
    dirac.position.x         = 0.3;
    dirac.position.y         = 0.4;
    dirac.position.z         = 0.5;
    dirac.position.dimension = 3;
    dirac.mass               = 2;

    settings                              = unit_box(4);
    settings.mesh.boundary                = Boundary::free_space;
    settings.model                        = Model::particles;
    settings.external_potential           = "z";
    settings.initial_density.expression   = Expression();
    settings.initial_density.dirac_masses = {dirac};
    probe<3>(settings, [](const Snapshot &snapshot) {
      const Clusters &clusters = *snapshot.particles();
      expect("a particle's x", clusters.along(0).at(0), 0.3, 1e-6);
      expect("its y", clusters.y.at(0), 0.4, 1e-6);
      expect("its z", clusters.z.at(0), 0.51, 1e-6);
      expect_true("the last axis", clusters.along(2) == clusters.z);
    });
  }

  inline void
  use_output()
  {
    use_checkpoints();
    use_estimates_and_steady_states();
    use_snapshots_of_meshes();
    use_snapshots_of_particles();
  }
} // namespace client

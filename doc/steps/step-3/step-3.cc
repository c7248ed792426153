// step-3: the kinetic model tends to the macroscopic one as eps -> 0, on one
// mesh and with one time step.

#include <deal.II/base/convergence_table.h>
#include <deal.II/base/mpi.h>

#include <coalesce/simulation.h>

#include <iostream>

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);

  coalesce::Settings settings;
  settings.mesh.cells    = {8000};
  settings.mesh.boundary = coalesce::Boundary::walls;
  settings.velocity_law  = coalesce::VelocityLaws::arctan();
  settings.initial_density.expression =
    "exp(-10*(x-0.7)^2) + exp(-10*(x+0.7)^2)";
  settings.time.end_time = 1.2;

  // The limit, which by then is two Dirac masses, comes from particles.
  settings.model = coalesce::Model::particles;
  coalesce::Simulation<1> limit(settings, MPI_COMM_SELF);
  limit.advance_to(settings.time.end_time);

  // The same splitting at every eps, so that the rows compare.
  settings.model             = coalesce::Model::kinetic;
  settings.kinetic.splitting = coalesce::Splitting::strang;
  dealii::ConvergenceTable table;
  for (const unsigned int inverse_eps : {16, 64, 256, 1024, 4096, 16384})
    {
      settings.kinetic.relaxation_time = 1. / inverse_eps;
      settings.output.directory =
        "output/eps-1-over-" + std::to_string(inverse_eps);
      settings.output.formats   = {"csv"};
      settings.output.snapshots = 12;
      coalesce::Simulation<1> simulation(settings);
      coalesce::RunOptions    options;
      options.quiet = true;
      simulation.run(options);

      table.add_value("1/eps", inverse_eps);
      table.add_value("steps", static_cast<unsigned int>(simulation.step()));
      table.add_value(
        "W1", coalesce::wasserstein_1(simulation.measure(), limit.measure()));
    }

  // The error is of first order in eps until the mesh's own takes over.
  table.set_scientific("W1", true);
  table.evaluate_convergence_rates(
    "W1", "1/eps", dealii::ConvergenceTable::reduction_rate_log2, 1);
  if (dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    table.write_text(std::cout);
}

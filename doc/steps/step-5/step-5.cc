// step-5: the asymptotic-preserving loop of the kinetic model, on a DoFHandler
// of one's own.
//
//   d_t f + v d_x f = (rho E(v, u) - f)/eps,    u = W' * rho,    W = -|x|/2.

#include <deal.II/base/convergence_table.h>
#include <deal.II/base/mpi.h>

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/numerics/data_out.h>

#include <coalesce/base/measure.h>
#include <coalesce/operators.h>

#include <fstream>
#include <iostream>

namespace Step5
{
  using namespace dealii;

  // Two boxes of density 1 and width m collapse into Dirac masses at t = 1.
  // Each moves towards the other, at half the other's mass.
  constexpr double light_mass  = 0.25;
  constexpr double light_start = -1;
  constexpr double heavy_mass  = 0.75;
  constexpr double heavy_start = 1;
  constexpr double end_time    = 2;
  constexpr double half_length = 2;

  class RunAndTumble
  {
  public:
    void
    run();

  private:
    void
    make_grid();

    void
    set_initial_density();

    unsigned int
    solve(double relaxation_time);

    double
    distance_from_limit() const;

    void
    output_results(const std::string &name) const;

    Triangulation<1> triangulation;
    DoFHandler<1>    dof_handler{triangulation};
    Vector<double>   density;
  };

  void
  RunAndTumble::make_grid()
  {
    GridGenerator::hyper_cube(triangulation, -half_length, half_length);
    triangulation.refine_global(12);
    dof_handler.distribute_dofs(FE_DGQ<1>(0));
    density.reinit(dof_handler.n_dofs());
  }

  // The edges of the boxes lie on faces of the mesh.
  void
  RunAndTumble::set_initial_density()
  {
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        const double x         = cell->center()[0];
        const bool   is_inside = std::abs(x - light_start) < light_mass / 2 ||
                               std::abs(x - heavy_start) < heavy_mass / 2;
        density(cell->dof_index(0)) = is_inside ? 1 : 0;
      }
  }

  // Returns the number of steps. Nothing in their choice depends on eps.
  unsigned int
  RunAndTumble::solve(const double relaxation_time)
  {
    const coalesce::FiniteVolumeMesh<1> mesh(dof_handler,
                                             coalesce::Boundary::walls);
    coalesce::FaceField<1>              field(mesh);
    coalesce::Distribution<1>           f(mesh,
                                /*n_velocities=*/8,
                                /*maximum_speed=*/1.5);

    coalesce::InteractionOperator<1> interaction(
      mesh, *coalesce::Potentials::newtonian());
    coalesce::RelaxationOperator<1> relaxation(
      f,
      relaxation_time,
      *coalesce::VelocityLaws::linear(),
      interaction.field_bound(light_mass + heavy_mass));
    coalesce::StreamingOperator<1> streaming(f);

    const auto n_steps = static_cast<unsigned int>(
      std::ceil(end_time / (0.9 * streaming.step_limit())));
    const double time_step = end_time / n_steps;

    f.set_density(density);
    for (unsigned int step = 0; step < n_steps; ++step)
      {
        // Strang's splitting has half a relaxation on each side of a
        // streaming. Two halves that meet make one, and the very last is not
        // needed, since a relaxation keeps the density.
        interaction.apply(density, field);
        relaxation.apply(field, step == 0 ? time_step / 2 : time_step, f);
        streaming.step(time_step, f);
        f.get_density(density);
      }
    return n_steps;
  }

  double
  RunAndTumble::distance_from_limit() const
  {
    std::vector<coalesce::Measure::Piece> cells;
    for (const auto &cell : dof_handler.active_cell_iterators())
      cells.push_back({cell->vertex(0)[0],
                       cell->vertex(1)[0],
                       density(cell->dof_index(0)) * cell->measure()});

    const auto limit = coalesce::Measure::from_particles(
      {light_start + heavy_mass / 2 * end_time,
       heavy_start - light_mass / 2 * end_time},
      {light_mass, heavy_mass});
    return coalesce::wasserstein_1(coalesce::Measure(cells), limit);
  }

  void
  RunAndTumble::output_results(const std::string &name) const
  {
    DataOut<1> data_out;
    data_out.add_data_vector(dof_handler, density, "density");
    data_out.build_patches();
    std::ofstream file(name + ".vtu");
    data_out.write_vtu(file);
  }

  void
  RunAndTumble::run()
  {
    make_grid();

    ConvergenceTable table;
    for (const unsigned int rate : {64, 256, 1024, 4096, 16384, 1 << 30})
      {
        set_initial_density();
        table.add_value("1/eps", rate);
        table.add_value("steps", solve(1. / rate));
        table.add_value("W1", distance_from_limit());
        output_results("eps-1-over-" + std::to_string(rate));
      }
    table.set_scientific("W1", true);
    table.evaluate_convergence_rates(
      "W1", "1/eps", ConvergenceTable::reduction_rate_log2, 1);
    table.write_text(std::cout);
  }
} // namespace Step5

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Step5::RunAndTumble().run();
}

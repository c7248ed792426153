// step-7: Keller and Segel's model on an adaptively refined disc of one's own.
//
//   d_t rho + div(rho grad S) = Laplace rho,   -Laplace S = rho.

#include <deal.II/base/mpi.h>
#include <deal.II/base/table_handler.h>

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/numerics/data_out.h>

#include <coalesce/operators.h>

#include <fstream>
#include <iostream>
#include <map>

namespace Step7
{
  using namespace dealii;

  // A cell that holds more than this is halved.
  constexpr double largest_cell_mass = 0.02;

  class Disc
  {
  public:
    void
    run();

  private:
    void
    make_grid();

    void
    setup_system();

    bool
    refine_grid();

    void
    advance(double duration);

    void
    output_results(double time);

    Triangulation<2> triangulation;
    DoFHandler<2>    dof_handler{triangulation};
    Vector<double>   density;
    TableHandler     table;
  };

  void
  Disc::setup_system()
  {
    dof_handler.distribute_dofs(FE_DGQ<2>(0));
    density.reinit(dof_handler.n_dofs());
  }

  void
  Disc::make_grid()
  {
    GridGenerator::hyper_ball(triangulation, {}, 4);
    triangulation.refine_global(4);
    setup_system();
    do
      for (const auto &cell : dof_handler.active_cell_iterators())
        density(cell->dof_index(0)) =
          24 * std::exp(-2 * cell->barycenter().square());
    while (refine_grid());
  }

  // Children take their parent's density. That keeps the mass, as no cell at
  // the curved wall is halved. Returns whether any was.
  bool
  Disc::refine_grid()
  {
    const unsigned int       n_cells_before = triangulation.n_active_cells();
    std::map<CellId, double> old_density;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        old_density[cell->id()] = density(cell->dof_index(0));
        if (old_density[cell->id()] * cell->measure() > largest_cell_mass)
          cell->set_refine_flag();
      }

    triangulation.execute_coarsening_and_refinement();
    setup_system();
    for (const auto &cell : dof_handler.active_cell_iterators())
      density(cell->dof_index(0)) = old_density.at(
        old_density.count(cell->id()) > 0 ? cell->id() : cell->parent()->id());
    return triangulation.n_active_cells() > n_cells_before;
  }

  // The operators belong to one mesh, and so are made anew after each
  // refinement.
  void
  Disc::advance(const double duration)
  {
    const coalesce::FiniteVolumeMesh<2> mesh(dof_handler);
    coalesce::FaceField<2>              field(mesh);
    coalesce::InteractionOperator<2>    interaction(
      mesh,
      *coalesce::Potentials::elliptic(
        {/*diffusivity=*/1,
         /*decay=*/0,
         coalesce::EllipticEquation::Condition::dirichlet}));
    coalesce::TransportOperator<2> transport(mesh,
                                             coalesce::VelocityLaws::linear());
    coalesce::DiffusionOperator<2> diffusion(mesh, /*coefficient=*/1);

    Vector<double> stage(density.size());
    const auto     try_step = [&](const double dt) {
      Vector<double> result = density;
      if (!transport.try_first_stage(field, dt, density, stage) ||
          !diffusion.try_first_stage(dt, density, stage))
        return false;
      interaction.apply(stage, field);
      if (!transport.try_second_stage(field, dt, stage, result) ||
          !diffusion.try_second_stage(dt, density, stage, result))
        return false;
      density = result;
      return true;
    };

    double courant_number = 0.9;
    for (double time_left = duration; time_left > 0;)
      {
        interaction.apply(density, field);
        const double dt =
          time_left /
          std::ceil(time_left / (courant_number * transport.step_limit(field)));
        if (try_step(dt))
          time_left -= dt;
        else
          courant_number /= 2;
      }
  }

  void
  Disc::output_results(const double time)
  {
    double mass = 0;
    for (const auto &cell : dof_handler.active_cell_iterators())
      mass += density(cell->dof_index(0)) * cell->measure();
    table.add_value("time", time);
    table.add_value("cells", triangulation.n_active_cells());
    table.add_value("mass", mass);
    table.add_value("peak", density.linfty_norm());

    DataOut<2> data_out;
    data_out.add_data_vector(dof_handler, density, "density");
    data_out.build_patches();
    std::ofstream file("solution-" + std::to_string(std::lround(100 * time)) +
                       ".vtu");
    data_out.write_vtu(file);
  }

  void
  Disc::run()
  {
    constexpr double interval = 0.01;

    make_grid();
    output_results(0);
    for (unsigned int cycle = 1; cycle <= 15; ++cycle)
      {
        advance(interval);
        if (cycle % 5 == 0)
          output_results(cycle * interval);
        refine_grid();
      }

    table.set_precision("time", 2);
    table.set_precision("mass", 10);
    table.set_precision("peak", 1);
    table.write_text(std::cout);
  }
} // namespace Step7

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Step7::Disc().run();
}

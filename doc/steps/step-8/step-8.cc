// step-8: bioconvection. Cells swim upwards and are carried by a Stokes flow,
// which their weight drives.
//
//   d_t n + div(n (u + W e_y)) = Laplace n.

#include <deal.II/base/mpi.h>
#include <deal.II/base/table_handler.h>

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/numerics/data_out.h>

#include <coalesce/evolution.h>
#include <coalesce/terms/fields.h>

#include <fstream>
#include <iostream>

#include "stokes.h"

namespace Step8
{
  constexpr double swimming_speed  = 2;
  constexpr double rayleigh_number = 600;

  // The flow is held for so long.
  constexpr double coupling_interval = 0.002;

  class Bioconvection
  {
  public:
    Bioconvection();

    void
    run();

  private:
    void
    output_results(double time);

    Triangulation<2>      triangulation;
    DoFHandler<2>         dof_handler{triangulation};
    Vector<double>        density;
    std::optional<Stokes> stokes;
    TableHandler          table;
  };

  // The cells start from their equilibrium at rest, slightly disturbed.
  Bioconvection::Bioconvection()
  {
    GridGenerator::hyper_cube(triangulation, 0, 1, /*colorize=*/true);
    triangulation.refine_global(5);
    dof_handler.distribute_dofs(FE_DGQ<2>(0));
    stokes.emplace(triangulation, rayleigh_number);

    density.reinit(dof_handler.n_dofs());
    for (const auto &cell : dof_handler.active_cell_iterators())
      density(cell->dof_index(0)) =
        std::exp(swimming_speed * cell->center()[1]) *
        (1 + 1e-4 * std::cos(numbers::PI * cell->center()[0]));
    density /= density.mean_value();
  }

  void
  Bioconvection::run()
  {
    namespace Terms = coalesce::Terms;
    const auto flow = [&](const unsigned int axis) {
      return coalesce::as_coefficient(stokes->dof_handler,
                                      stokes->solution,
                                      axis);
    };

    coalesce::System system;
    system.add_species("n",
                       {Terms::flow({flow(0), flow(1)}),
                        Terms::flow({0, swimming_speed}),
                        Terms::diffusion(1)});
    coalesce::Evolution<2> cells(coalesce::FiniteVolumeMesh<2>(dof_handler),
                                 system);
    cells.set("n", density);

    for (unsigned int cycle = 0; cycle <= 500; ++cycle)
      {
        cells.advance_to(cycle * coupling_interval);
        cells.get("n", density);
        stokes->solve(density);
        if (cycle % 100 == 0)
          output_results(cells.time());
      }
    table.write_text(std::cout);
  }

  void
  Bioconvection::output_results(const double time)
  {
    table.add_value("time", time);
    table.add_value("mass", density.mean_value());
    table.add_value("peak", density.linfty_norm());
    table.add_value("speed", stokes->largest_speed());
    table.set_precision("time", 1);
    table.set_precision("mass", 12);
    table.set_precision("speed", 5);

    DataOut<2> data_out;
    data_out.add_data_vector(dof_handler, density, "n");
    data_out.add_data_vector(stokes->dof_handler,
                             stokes->solution,
                             std::vector<std::string>{"u_x", "u_y", "p"});
    data_out.build_patches();
    std::ofstream file("solution-" + std::to_string(std::lround(10 * time)) +
                       ".vtu");
    data_out.write_vtu(file);
  }
} // namespace Step8

int
main(int argc, char **argv)
{
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  Step8::Bioconvection().run();
}

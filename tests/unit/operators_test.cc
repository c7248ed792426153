#include <coalesce/operators.h>

#include "accuracy/problems.h"

#include <deal.II/distributed/shared_tria.h>

#include <deal.II/dofs/dof_renumbering.h>

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/vector.h>

#include <gtest/gtest.h>

using namespace dealii;
using namespace problems;

namespace
{
  /// A user's loop with Heun's method must give the driver's result, on a mesh
  /// that is numbered along a space-filling curve and then shuffled.
  template <int dim, typename VectorType>
  void
  expect_the_drivers_result(
    Triangulation<dim>                                       &triangulation,
    const std::function<VectorType(const DoFHandler<dim> &)> &make_vector)
  {
    constexpr unsigned int refinements = dim == 1 ? 7 : 5;
    constexpr unsigned int cells       = 1 << refinements;
    Settings               settings =
      newtonian("exp(-4*(x - 0.5)^2 - r^2) + exp(-9*(x + 1)^2 - r^2)", cells);
    settings.potential = Potentials::exponential();
    settings.velocity_law =
      dim == 1 ? VelocityLaws::arctan() : VelocityLaws::linear(5);
    settings.time.time_step = 0.01;
    Simulation<dim> simulation(settings, MPI_COMM_SELF);

    GridGenerator::hyper_cube(triangulation, -2.5, 2.5);
    triangulation.refine_global(refinements);
    DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQ<dim>(0));
    if (dof_handler.n_locally_owned_dofs() == dof_handler.n_dofs())
      DoFRenumbering::random(dof_handler);

    const auto from_driver = [&] {
      VectorType                vector  = make_vector(dof_handler);
      const std::vector<double> density = simulation.density();
      for (const auto &cell : dof_handler.active_cell_iterators())
        if (cell->is_locally_owned())
          {
            const auto index = [&](const int d) {
              return static_cast<std::size_t>((cell->center()[d] + 2.5) / 5 *
                                              cells);
            };
            vector(cell->dof_index(0)) =
              density[index(0) + (dim - 1) * cells * index(dim - 1)];
          }
      return vector;
    };

    const UniformMesh<dim>   mesh(dof_handler);
    InteractionOperator<dim> interaction(mesh, *settings.potential);
    TransportOperator<dim>   transport(mesh, settings.velocity_law);
    FaceField<dim>           field(mesh);
    VectorType               density = from_driver();
    for (int step = 0; step < 50; ++step)
      {
        const VectorType start = density;
        for (int stage = 0; stage < 2; ++stage)
          {
            interaction.apply(density, field);
            transport.euler_step(field, 0.01, density);
          }
        density.sadd(0.5, 0.5, start);
      }

    simulation.advance_to(0.5);
    density -= from_driver();
    EXPECT_LT(density.linfty_norm(), 1e-10);
  }

  template <int dim>
  std::string
  refusal_of(const Triangulation<dim> &triangulation,
             const unsigned int        degree = 0)
  {
    DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(FE_DGQ<dim>(degree));
    return refusal([&] { const UniformMesh<dim> mesh(dof_handler); });
  }
} // namespace

TEST(Operators, WorkOnASerialMeshInAnyNumbering)
{
  const auto make_vector = [](const auto &dof_handler) {
    return Vector<double>(dof_handler.n_dofs());
  };
  Triangulation<1> line;
  expect_the_drivers_result<1, Vector<double>>(line, make_vector);
  Triangulation<2> square;
  expect_the_drivers_result<2, Vector<double>>(square, make_vector);
}

TEST(Operators, WorkOnAnyPartition)
{
  using Distributed = LinearAlgebra::distributed::Vector<double>;
  parallel::shared::Triangulation<2> square(
    MPI_COMM_WORLD,
    Triangulation<2>::none,
    false,
    parallel::shared::Triangulation<2>::partition_zorder);
  expect_the_drivers_result<2, Distributed>(
    square, [](const DoFHandler<2> &dof_handler) {
      return Distributed(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
    });
}

TEST(Operators, TakeAFieldFromTheUser)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_rectangle(
    triangulation, {4, 5}, Point<2>(0, 0), Point<2>(2, 1));
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<2>(0));
  const UniformMesh<2> mesh(dof_handler);
  FaceField<2>         field(mesh);
  TransportOperator<2> transport(mesh, VelocityLaws::linear(), Scheme::upwind);
  Vector<double>       values(20);

  field.interpolate([](const Point<2> &p, const unsigned int axis) {
    return axis == 0 ? 1 : -2 * p[1];
  });
  field.get_cell_means(1, values);
  EXPECT_NEAR(values(19), -1.8, 1e-14);
  EXPECT_NEAR(transport.step_limit(field), 1 / (1 / 0.5 + 2 / 0.2), 1e-14);
  EXPECT_TRUE(
    mentions(refusal([&] { transport.euler_step(field, 0.1, values); }),
             "positivity limit"));

  for (const auto &cell : dof_handler.active_cell_iterators())
    values(cell->dof_index(0)) = 3 * cell->center()[0];
  field.set_gradient(values);
  field.get_cell_means(0, values);
  EXPECT_NEAR(values(0), 1.5, 1e-14);
  EXPECT_NEAR(values(1), 3, 1e-14);

  values.reinit(7);
  EXPECT_TRUE(
    mentions(refusal([&] { field.set_gradient(values); }), "7 entries"));
}

TEST(Operators, CarryABoxWithoutOvershoot)
{
  Triangulation<1> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 2000, 0, 20);
  DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<1>(0));
  const UniformMesh<1> mesh(dof_handler);
  FaceField<1>         field(mesh);
  field.interpolate(
    [](const Point<1> & /*p*/, unsigned int /*axis*/) { return 1.; });
  TransportOperator<1> transport(mesh, VelocityLaws::linear());

  Vector<double> density(2000);
  std::fill_n(density.begin() + 10, 40, 1.);
  for (int step = 0; step < 250; ++step)
    {
      const Vector<double> start = density;
      transport.euler_step(field, 0.004, density);
      transport.euler_step(field, 0.004, density);
      density.sadd(0.5, 0.5, start);
    }
  EXPECT_NEAR(density.linfty_norm(), 1, 1e-6);
  EXPECT_NEAR(density(130), 1, 1e-6);
}



TEST(Operators, RefuseMeshesThatTheyCannotHandle)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 4);
  EXPECT_TRUE(mentions(refusal_of(triangulation, 1), "FE_DGQ<2>(1)"));
  triangulation.begin_active()->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  EXPECT_TRUE(mentions(refusal_of(triangulation), "locally refined"));

  triangulation.clear();
  GridGenerator::hyper_L(triangulation);
  EXPECT_TRUE(mentions(refusal_of(triangulation), "does not fill"));

  triangulation.clear();
  GridGenerator::hyper_ball(triangulation);
  triangulation.refine_global(2);
  EXPECT_TRUE(mentions(refusal_of(triangulation), "distorted"));
}

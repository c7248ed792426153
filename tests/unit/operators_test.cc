#include <coalesce/operators.h>

#include "accuracy/problems.h"
#include "unit/users_mesh.h"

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

TEST(Operators, GiveThePeriodicFaceOneValue)
{
  Triangulation<1> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 8, 1, 9);
  DoFHandler<1> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<1>(0));
  const FiniteVolumeMesh<1> mesh(dof_handler, Boundary::periodic);
  FaceField<1>              field(mesh);
  field.interpolate(
    [](const Point<1> &p, unsigned int /*axis*/) { return p[0]; });

  Vector<double> means(8);
  field.get_cell_means(0, means);
  EXPECT_NEAR(means(0), (1. + 2.) / 2, 1e-14);
  EXPECT_NEAR(means(7), (8. + 1.) / 2, 1e-14);
}

TEST(Operators, SampleAFieldAtTheCentroidsOfOtherMeshes)
{
  Triangulation<2> triangulation;
  GridGenerator::subdivided_hyper_cube(triangulation, 4);
  triangulation.begin_active()->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(FE_DGQ<2>(0));
  const FiniteVolumeMesh<2> mesh(dof_handler);
  FaceField<2>              field(mesh);
  field.interpolate([](const Point<2> &p, const unsigned int axis) {
    return p[axis] * p[axis];
  });

  Vector<double> means(dof_handler.n_dofs());
  field.get_cell_means(1, means);
  for (const auto &cell : dof_handler.active_cell_iterators())
    EXPECT_NEAR(means(cell->dof_index(0)),
                std::pow(cell->center()[1], 2),
                1e-14);
}

TEST(Operators, LimitTheStepOfAFieldAtRest)
{
  const UsersMesh<1>        user(4);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  const FaceField<1>        at_rest(mesh);
  const auto                limit_for = [&](const Scheme scheme) {
    Sections::Macroscopic settings;
    settings.scheme = scheme;
    return TransportOperator<1>(mesh, VelocityLaws::linear(), settings, 2)
      .step_limit(at_rest);
  };
  EXPECT_TRUE(std::isinf(limit_for(Scheme::upwind)));
  // That is dx/(2 c), for the largest speed c = 2.
  EXPECT_NEAR(limit_for(Scheme::lax_friedrichs), 5. / 16 / 4, 1e-9);
  EXPECT_TRUE(
    mentions(refusal([&] { limit_for(Scheme::high_order); }), "whole steps"));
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



TEST(Operators, OfferEverySchemeOfTheProgram)
{
  const UsersMesh<1>        user(7);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  for (const Scheme scheme : {Scheme::upwind, Scheme::lax_friedrichs})
    for (const auto velocity :
         {VelocityDiscretization::volpert, VelocityDiscretization::pointwise})
      {
        Settings settings       = chemotaxis(two_bumps, user.cells);
        settings.macroscopic    = {scheme, velocity};
        settings.time.time_step = 0.01;
        Simulation<1> simulation(settings, MPI_COMM_SELF);

        InteractionOperator<1> interaction(mesh, *settings.potential);
        TransportOperator<1>   transport(mesh,
                                       settings.velocity_law,
                                       settings.macroscopic,
                                       interaction.field_bound(
                                         simulation.statistics().mass));
        FaceField<1>           field(mesh);
        auto                   density = user.copy(simulation);
        for (int step = 0; step < 200; ++step)
          {
            interaction.apply(density, field);
            transport.euler_step(field, 0.01, density);
          }

        simulation.advance_to(2);
        EXPECT_LT(user.distance(density, user.copy(simulation)), 1e-10);
        EXPECT_NEAR(interaction.energy(density, field),
                    simulation.statistics().energy,
                    1e-12);
      }
}

TEST(Operators, TransportAndDiffusionMakeTheProgramsSteps)
{
  const UsersMesh<2> user(5);
  Settings settings  = newtonian("3*exp(-4*(x - 0.5)^2 - r^2)", user.cells);
  settings.diffusion = {0.05, 2};
  settings.time.time_step = 0.01;
  Simulation<2> simulation(settings, MPI_COMM_SELF);

  const FiniteVolumeMesh<2> mesh(user.dof_handler);
  InteractionOperator<2>    interaction(mesh, *settings.potential);
  TransportOperator<2>      transport(mesh, settings.velocity_law);
  DiffusionOperator<2>      diffusion(mesh, 0.05, 2);
  FaceField<2>              field(mesh);
  auto                      density = user.copy(simulation);
  auto                      stage   = density;
  for (int step = 0; step < 30; ++step)
    {
      const auto start = density;
      interaction.apply(density, field);
      ASSERT_TRUE(transport.try_first_stage(field, 0.01, density, stage));
      ASSERT_TRUE(diffusion.try_first_stage(0.01, start, stage));
      interaction.apply(stage, field);
      ASSERT_TRUE(transport.try_second_stage(field, 0.01, stage, density));
      ASSERT_TRUE(diffusion.try_second_stage(0.01, start, stage, density));
    }

  simulation.advance_to(0.3);
  EXPECT_LT(user.distance(density, user.copy(simulation)), 1e-8);
  EXPECT_NEAR(interaction.energy(density, field) + diffusion.energy(density),
              simulation.statistics().energy,
              1e-8);

  const auto before = density;
  EXPECT_FALSE(transport.try_euler_step(field, 10, density));
  EXPECT_FALSE(transport.try_second_stage(field, 10, stage, density));
  EXPECT_EQ(user.distance(density, before), 0);
}

TEST(Operators, DiffusionAloneIsOfSecondOrder)
{
  // A cosine is an eigenvector of the discrete Laplacian, so only the error in
  // time is left.
  const UsersMesh<1> user(6);
  const double       k        = 2 * M_PI / 5;
  const double       h        = 5. / user.cells;
  const double       rate     = 0.7 * std::pow(2 * std::sin(k * h / 2) / h, 2);
  const auto         solution = [&](const double t) {
    return user.sample([&](const Point<1> &p) {
      return 1 + std::exp(-rate * t) * std::cos(k * p[0]);
    });
  };

  DiffusionOperator<1> diffusion(
    FiniteVolumeMesh<1>(user.dof_handler), 0.7, 1, 1e-12);
  const auto error = [&](const int n_steps) {
    auto density = solution(0);
    for (int step = 0; step < n_steps; ++step)
      diffusion.step(1. / n_steps, density);
    return user.distance(density, solution(1));
  };
  EXPECT_LT(error(40), 1e-4);
  EXPECT_NEAR(std::log2(error(20) / error(40)), 2, 0.1);
}

TEST(Operators, DiffusionKeepsMassAndSignInAStepOfAnyLength)
{
  const UsersMesh<1>        user(6);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  for (const double exponent : {1., 3.})
    for (const double dt : {1e-3, 1., 1e6})
      {
        std::mt19937 random(7);
        auto         density = user.sample([&](const Point<1> &) {
          return std::max(uniform(random, -3, 1), 0.);
        });
        const double mean    = density.mean_value();
        DiffusionOperator<1>(mesh, 1, exponent).step(dt, density);
        EXPECT_NEAR(density.mean_value(), mean, 1e-13);
        EXPECT_GE(*std::min_element(density.begin(), density.end()), 0);
      }
}

TEST(Operators, LiveInContainersAndTheirFieldsAdd)
{
  const UsersMesh<1> user(7);
  const auto         density =
    user.sample([](const Point<1> &p) { return std::exp(-p.square() + p[0]); });
  std::vector<InteractionOperator<1>> interactions;
  std::vector<FaceField<1>>           fields;
  std::vector<TransportOperator<1>>   transports;
  std::vector<DiffusionOperator<1>>   diffusions;
  {
    // The vectors move their elements as they grow, and outlive the mesh.
    const FiniteVolumeMesh<1> mesh(user.dof_handler);
    for (const auto &potential : {Potentials::exponential(1, 2),
                                  Potentials::exponential(2, 1),
                                  Potentials::morse(),
                                  Potentials::elliptic()})
      {
        interactions.emplace_back(mesh, *potential);
        fields.emplace_back(mesh);
        transports.emplace_back(mesh,
                                VelocityLaws::linear(interactions.size()),
                                Scheme::upwind);
        diffusions.emplace_back(mesh, 1);
      }
  }
  for (std::size_t k = 0; k < fields.size(); ++k)
    interactions[k].apply(density, fields[k]);

  // Morse's potential is exp(-r/2) - exp(-r).
  FaceField<1> rest = fields[2] + fields[1];
  rest *= 2;
  rest.add(-1, fields[0]);
  rest -= fields[0];
  auto means = density;
  rest.get_cell_means(0, means);
  EXPECT_LT(means.linfty_norm(), 1e-13);
  fields[2].get_cell_means(0, means);
  EXPECT_GT(means.linfty_norm(), 0.1);

  const double limit = transports[0].step_limit(fields[0]);
  transports.erase(transports.begin());
  EXPECT_NEAR(transports[0].step_limit(fields[0]), limit / 2, 1e-13);

  // An assignment may drop the last copy of a mesh.
  const FiniteVolumeMesh<1> other(user.dof_handler);
  EXPECT_TRUE(
    mentions(refusal([&] { rest += FaceField<1>(other); }), "different mesh"));
  DiffusionOperator<1> diffusion(FiniteVolumeMesh<1>(user.dof_handler), 1);
  means = density;
  diffusion.step(0.1, means);
  diffusion  = std::move(diffusions[0]);
  auto again = density;
  diffusion.step(0.1, again);
  EXPECT_EQ(user.distance(means, again), 0);
}

TEST(Operators, RefuseArgumentsThatTheyCannotHandle)
{
  const UsersMesh<1>        user(4);
  const FiniteVolumeMesh<1> mesh(user.dof_handler);
  auto density = user.sample([](const Point<1> &p) { return p[0]; });
  auto stage   = density;
  DiffusionOperator<1> diffusion(mesh, 1);
  EXPECT_TRUE(mentions(refusal([&] { DiffusionOperator<1>(mesh, -1); }),
                       "coefficient of diffusion is -1"));
  EXPECT_TRUE(
    mentions(refusal([&] { diffusion.step(1, density); }), "not negative"));
  EXPECT_TRUE(mentions(refusal([&] {
                         std::ignore =
                           diffusion.try_second_stage(1, density, stage, stage);
                       }),
                       "try_first_stage()"));

  FaceField<1> field(mesh);
  field.interpolate(
    [](const Point<1> &p, unsigned int /*axis*/) { return p[0]; });
  TransportOperator<1> transport(mesh, VelocityLaws::linear(), {}, 2);
  EXPECT_THROW(transport.step_limit(field), RunError);
  field *= NAN;
  EXPECT_THROW(
    TransportOperator<1>(mesh, VelocityLaws::linear()).step_limit(field),
    RunError);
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

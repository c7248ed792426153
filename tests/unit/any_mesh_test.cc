// The general back end. These tests also run on three ranks.

#include <coalesce/operators.h>
#include <coalesce/postprocessor.h>

#include "accuracy/geometries.h"
#include "accuracy/problems.h"
#include "base/communicator.h"
#include "base/points.h"

#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_dgq.h>
#include <deal.II/grid/grid_generator.h>

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;
using dealii::Point;

namespace
{
  /// The field along y is that of all masses at their centroids, for a
  /// potential with this @p gradient.
  template <int dim>
  void
  expect_direct_sum(
    Settings                          settings,
    const std::shared_ptr<Potential> &potential,
    const std::function<dealii::Tensor<1, dim>(const dealii::Tensor<1, dim> &)>
      &gradient)
  {
    settings.potential                    = potential;
    settings.initial_density.expression   = "exp(-20*(x - 0.1)^2 - 10*r^2)";
    settings.initial_density.dirac_masses = {
      {{-0.31, 0.23, dim, dim == 3 ? 0.11 : 0}, 0.01}};
    const Simulation<dim> simulation(settings);

    std::vector<double> sources;
    for_each_cell<dim>(
      simulation,
      "density",
      [&](const Point<dim> &p, const double volume, const double density) {
        sources.insert(sources.end(),
                       {p[0], p[1], p[dim - 1], volume * density});
      });
    sources = Communicator(MPI_COMM_WORLD).concatenate(sources);

    double       error   = 0;
    double       largest = 0;
    unsigned int count   = 0;
    for_each_cell<dim>(
      simulation,
      "field_y",
      [&](const Point<dim> &p, double /*volume*/, const double field) {
        if (++count % 29 != 0)
          return;
        double sum = 0;
        for (std::size_t k = 0; k < sources.size(); k += 4)
          if (const auto offset =
                p - to_point<dim>(
                      {sources[k], sources[k + 1], dim, sources[k + 2]});
              offset.norm() > 1e-12)
            sum += sources[k + 3] * gradient(offset)[1];
        error   = std::max(error, std::abs(field - sum));
        largest = std::max(largest, std::abs(sum));
      });
    EXPECT_LT(reported("from the direct sum",
                       dealii::Utilities::MPI::max(error, MPI_COMM_WORLD) /
                         dealii::Utilities::MPI::max(largest, MPI_COMM_WORLD)),
              1e-4);
  }

  template <int dim>
  void
  expect_mass_and_sign(std::mt19937 &random)
  {
    const unsigned int choice   = random() % 5;
    Settings           settings = choice < 3 ? on_cube(all_kinds[choice],
                                             dim == 1 ? 40 :
                                                       dim == 2 ? 8 :
                                                                  4) :
                                               on_ball(dim == 1 ? 4 :
                                             dim == 2 ? 2 :
                                                        1,
                                             0.7);
    settings.mesh.adaptivity    = {choice >= 3 ? 4U - dim : 0,
                                dim == 1 ? 1e-4 : 1e-3};
    settings.macroscopic.scheme = upwind_schemes[random() % 2];
    settings.time.cfl_number    = 1;

    const std::shared_ptr<Potential> potentials[] = {
      Potentials::newtonian(uniform(random, -3, 3)),
      Potentials::morse(),
      Potentials::function("-r - x*r"),
      Potentials::elliptic({0.3, 0}),
      Potentials::elliptic({0.3, 1, EllipticEquation::Condition::dirichlet})};
    settings.potential = potentials[random() % 5];
    settings.external_potential =
      std::to_string(uniform(random, -1, 1)) + "*abs(x - 0.1)";
    if (dim == 1)
      settings.velocity_law = VelocityLaws::function("sin(4*u)");
    if (random() % 2 == 0)
      settings.diffusion = {std::pow(10, uniform(random, -4, 0)),
                            1. + random() % 2};
    settings.initial_density.expression =
      "x > " + std::to_string(uniform(random, -0.3, 0.3));
    settings.initial_density.dirac_masses = {
      {{uniform(random, -0.3, 0.3), dim > 1 ? 0.1 : 0, dim},
       uniform(random, 0.01, 1)}};

    settings.output.observers = {at_every_step([&](const Solution &solution) {
      const std::vector<double> density = solution.density();
      ASSERT_GE(*std::min_element(density.begin(), density.end()), 0);
      if (solution.step() == 30)
        throw std::out_of_range("enough");
    })};
    Simulation<dim> simulation(settings);
    const double    mass = simulation.statistics().mass;
    EXPECT_ANY_THROW(simulation.advance_to(1e3));
    EXPECT_EQ(simulation.step(), 30);
    EXPECT_NEAR(simulation.statistics().mass, mass, 1e-14 * mass);
  }

  /// Adds up the density over time, in each cell.
  struct Trail : Postprocessor
  {
    void
    initialize(const Snapshot &snapshot) override
    {
      trail.assign(snapshot.n_cells(), 0);
    }

    void
    after_step(const Snapshot &snapshot) override
    {
      ASSERT_EQ(trail.size(), snapshot.n_cells());
      for (std::size_t cell = 0; cell < trail.size(); ++cell)
        trail[cell] += (snapshot.time() - time) * snapshot.density()[cell];
      time     = snapshot.time();
      integral = snapshot.integral(trail);
    }

    void
    evaluate(const Snapshot & /*snapshot*/, Report & /*report*/) override
    {}

    void
    serialize(Archive &archive) override
    {
      archive.number("time", time);
      archive.cell_values("trail", trail);
    }

    std::vector<double> trail;
    double              time     = 0;
    double              integral = 0;
  };
} // namespace

TEST(AnyMesh, KernelsMatchTheirDirectSums)
{
  using Plane              = dealii::Tensor<1, 2>;
  const Settings triangles = on_cube(Kind::simplices, 60);
  expect_direct_sum<2>(triangles, Potentials::newtonian(), [](const Plane &x) {
    return -x / (2 * M_PI * x.norm_square());
  });
  expect_direct_sum<2>(triangles,
                       Potentials::function("-r"),
                       [](const Plane &x) { return -x / x.norm(); });
  expect_direct_sum<2>(
    triangles, Potentials::exponential(1, 0.05), [](const Plane &x) {
      return -std::exp(-x.norm() / 0.05) * x / (2 * x.norm());
    });
  expect_direct_sum<2>(on_cube(Kind::hanging_nodes, 32),
                       Potentials::function("max(0.3 - r, 0)^2"),
                       [](const Plane &x) {
                         return -2 * std::max(0.3 - x.norm(), 0.) * x /
                                x.norm();
                       });
  expect_direct_sum<2>(
    on_cube(Kind::distorted, 50),
    Potentials::function("y - sqrt(x^2 + 4*y^2)"),
    [](const Plane &x) {
      return Plane({0, 1 - 4 * x[1] / std::hypot(x[0], 2 * x[1])});
    });
  expect_direct_sum<3>(on_cube(Kind::distorted, 22),
                       Potentials::newtonian(),
                       [](const dealii::Tensor<1, 3> &x) {
                         return -x / (4 * M_PI * std::pow(x.norm(), 3));
                       });
}

TEST(AnyMesh, EnergiesMatchClosedForms)
{
  // A disc of density 1 and radius 1 has -1/2 int rho (W * rho) = -pi/16, as
  // with S = 0 on its rim.
  Settings settings                   = on_ball(4);
  settings.initial_density.expression = "1";
  for (const auto &potential :
       {Potentials::newtonian(),
        Potentials::elliptic({1, 0, EllipticEquation::Condition::dirichlet})})
    {
      settings.potential = potential;
      EXPECT_NEAR(Simulation<2>(settings).statistics().energy,
                  -M_PI / 16,
                  2e-3);
    }

  // On [-1, 1], with W = exp(-|x|)/2 or its equation.
  settings.mesh.refinements = 8;
  for (const auto &potential :
       {Potentials::exponential(),
        Potentials::elliptic({1, 1, EllipticEquation::Condition::transparent})})
    {
      settings.potential = potential;
      EXPECT_NEAR(Simulation<1>(settings).statistics().energy,
                  -(1 + std::exp(-2)) / 2,
                  2e-5);
    }
}

TEST(AnyMesh, MassAndSignAreKeptOnRandomProblems)
{
  std::mt19937 random(13);
  for (int trial = 0; trial < 16; ++trial)
    {
      SCOPED_TRACE(trial);
      expect_mass_and_sign<1>(random);
      expect_mass_and_sign<2>(random);
      if (trial % 2 == 0)
        expect_mass_and_sign<3>(random);
    }
}

TEST(AnyMesh, ADiracMassIsPutInItsPlace)
{
  std::mt19937 random(5);
  for (const Kind kind : all_kinds)
    {
      Settings settings                     = on_cube(kind, 8);
      settings.potential                    = Potentials::newtonian(0);
      const Position place                  = {uniform(random, -0.4, 0.4),
                                               uniform(random, -0.4, 0.4),
                                               3,
                                               uniform(random, -0.4, 0.4)};
      settings.initial_density.dirac_masses = {{place, 2}};
      const Statistics statistics = Simulation<3>(settings).statistics();
      EXPECT_NEAR(statistics.mass, 2, 1e-14);
      EXPECT_LT(to_point<3>(statistics.center).distance(to_point<3>(place)),
                1e-12);
      EXPECT_LT(statistics.variance, 1. / 64);
    }
}

TEST(AnyMesh, TheMeshFollowsADiracMassAndCarriesAllState)
{
  Settings settings                     = on_ball(2);
  settings.mesh.adaptivity.levels       = 3;
  settings.potential                    = Potentials::function("-r");
  settings.external_potential           = "x/2";
  settings.initial_density.dirac_masses = {{{-0.5, 0.1, 2}, 3}};
  const auto trail                      = std::make_shared<Trail>();
  settings.postprocess.postprocessors   = {trail};

  Simulation<2> simulation(settings);
  const auto   &density = simulation.get_vector("density");
  simulation.advance_to(2);

  EXPECT_NEAR(simulation.statistics().center.x, 0.5, 2e-3);
  EXPECT_NEAR(trail->integral, 6, 1e-12);
  EXPECT_EQ(density.size(),
            simulation.get_triangulation().n_global_active_cells());
  for (const auto &cell : simulation.get_dof_handler().active_cell_iterators())
    if (cell->is_locally_owned())
      {
        EXPECT_TRUE(cell->level() == 5 || density(cell->dof_index(0)) < 1e-3);
        EXPECT_TRUE(cell->level() < 5 || cell->center()[0] > 0);
      }
  const double share =
    static_cast<double>(density.size()) / Communicator(MPI_COMM_WORLD).size();
  EXPECT_NEAR(density.locally_owned_size(), share, 8);
}

TEST(AnyMesh, TheOperatorsTakeAUsersRefinedDisc)
{
  dealii::parallel::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  dealii::GridGenerator::hyper_ball(triangulation);
  triangulation.refine_global(3);
  for (const auto &cell : triangulation.active_cell_iterators())
    if (cell->is_locally_owned() && cell->center()[0] > 0.1 &&
        cell->center().norm() < 0.7)
      cell->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  dealii::DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_DGQ<2>(0));

  EXPECT_TRUE(mentions(refusal([&] { UniformMesh<2>{dof_handler}; }),
                       "FiniteVolumeMesh"));
  const FiniteVolumeMesh<2> mesh(dof_handler);
  FaceField<2>              field(mesh);
  InteractionOperator<2>    interaction(mesh, *Potentials::newtonian());
  TransportOperator<2>      transport(mesh, VelocityLaws::linear());

  // Away from the wall, d_t rho = rho^2.
  dealii::LinearAlgebra::distributed::Vector<double> density(
    dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
  density = 1;
  interaction.apply(density, field);
  const double dt = transport.step_limit(field);
  transport.euler_step(field, dt, density);
  for (const auto &cell : dof_handler.active_cell_iterators())
    if (cell->is_locally_owned() && !cell->at_boundary())
      {
        EXPECT_NEAR(density(cell->dof_index(0)), 1 + dt, 1e-6);
      }
}

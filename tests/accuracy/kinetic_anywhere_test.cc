// The kinetic model in the plane, on irregular meshes, and for populations.



#include "accuracy/geometries.h"
#include "accuracy/problems.h"
#include "base/text.h"
#include "operators/distribution_data.h"
#include "simulator/models.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  constexpr std::array<Splitting, 2> second_order_splittings = {
    Splitting::strang,
    Splitting::none};

  /// Without a @p density, named species are to follow.
  Settings
  running(Settings           settings,
          const std::string &density,
          const double       eps,
          const Splitting    splitting,
          const unsigned int velocities = 8)
  {
    settings.model = Model::kinetic;
    if (!density.empty())
      {
        settings.potential                  = Potentials::none();
        settings.initial_density.expression = density;
      }
    settings.kinetic = {eps, velocities, 1, Scheme::second_order, splitting};
    return settings;
  }

  Settings
  on_square(const unsigned int cells, const Boundary boundary = Boundary::walls)
  {
    Settings settings;
    settings.mesh = {{-0.5}, {0.5}, {cells}, boundary};
    return settings;
  }

  template <int dim>
  std::vector<double>
  values_of(const Simulation<dim> &simulation, const std::string &name)
  {
    return {simulation.get_vector(name).begin(),
            simulation.get_vector(name).end()};
  }

  /// Those of the first vector, from the means of a second with twice the
  /// cells.
  double
  distance_from_means(const std::vector<double> &coarse,
                      const std::vector<double> &fine)
  {
    double sum = 0;
    for (std::size_t i = 0; i < coarse.size(); ++i)
      sum += std::abs(coarse[i] - (fine[2 * i] + fine[2 * i + 1]) / 2);
    return sum / coarse.size();
  }

  std::string
  random_number(std::mt19937 &random, const double lower, const double upper)
  {
    return "(" + to_text(uniform(random, lower, upper)) + ")";
  }

  /// Check the mass and every value of f after each of some steps.
  void
  expect_invariants(const Settings &settings, const int n_steps)
  {
    const auto   mesh    = make_discretization(settings.mesh,
                                          settings.dimension,
                                          Communicator(MPI_COMM_SELF));
    const auto   stepper = make_time_stepper(settings, *mesh);
    const double mass    = mesh->integral(stepper->density());
    for (int step = 0; step < n_steps; ++step)
      {
        stepper->advance(0, 10);
        DistributionData &f   = *stepper->distribution();
        double            sum = 0;
        for (std::size_t node = 0; node < f.nodes().size(); ++node)
          {
            ASSERT_GE(
              *std::min_element(f.part(node).begin(), f.part(node).end()), 0);
            sum += mesh->integral(f.part(node).begin());
          }
        ASSERT_NEAR(sum / mass, 1, 1e-13);
        ASSERT_NEAR(mesh->integral(stepper->density()) / mass, 1, 1e-13);
      }
  }
} // namespace

TEST(KineticAnywhere, FreeMotionHasItsVariance)
{
  for (const Splitting splitting : second_order_splittings)
    for (const double eps : {0.2, 0.02})
      for (const auto &[mesh, directions] :
           {std::pair{on_square(128), 4U},
            {on_square(128), 9U},
            {on_ball(5, 0.5), 8U},
            {on_cube(Kind::simplices, 48), 6U}})
        {
          Simulation<2> simulation(
            running(mesh, "exp(-100*r^2)", eps, splitting, directions));
          const double before = simulation.statistics().variance;
          simulation.advance_to(0.15);
          const double growth =
            2 * eps * (0.15 + eps * std::expm1(-0.15 / eps));
          EXPECT_LT(reported("relative error",
                             std::abs(
                               (simulation.statistics().variance - before) /
                                 growth -
                               1)),
                    5e-3);
        }
}

TEST(KineticAnywhere, WallsReflectAndPeriodsWrap)
{
  // A beam along the diagonal goes from (0.1, 0.2) to (0.9, 1), or its image.
  for (const Splitting splitting : second_order_splittings)
    for (const auto &[mesh, x, y, tolerance] :
         {std::tuple{on_square(96), 0.1, 0., 0.02},
          {on_square(96, Boundary::periodic), -0.1, 0., 0.02},
          {on_cube(Kind::distorted, 64), 0.1, 0., 0.1}})
      {
        Settings settings = running(
          mesh, "exp(-100*((x - 0.1)^2 + (y - 0.2)^2))", 1e12, splitting);
        settings.kinetic.initial_distribution = InitialDistribution::function;
        settings.kinetic.initial_expression   = "vx > 0.5 && vy > 0.5";
        Simulation<2> simulation(settings);
        simulation.advance_to(0.8 * M_SQRT2);
        const dealii::Point<2> center(x, y);
        EXPECT_LT(reported("L1",
                           l1_error<2>(simulation,
                                       [&](const dealii::Point<2> &p) {
                                         return std::exp(
                                           -100 * p.distance_square(center));
                                       })),
                  tolerance);
      }
}

TEST(KineticAnywhere, EveryWallKeepsAnIsotropicState)
{
  for (const Settings &mesh :
       {on_square(5), on_ball(2), on_cube(Kind::simplices, 4)})
    for (const unsigned int directions : {4, 5, 6, 11})
      {
        Simulation<2> simulation(
          running(mesh, "1", 1e12, Splitting::strang, directions));
        simulation.advance_to(2);
        EXPECT_LT(l1_error<2>(simulation,
                              [](const auto & /*p*/) { return 1.; }),
                  1e-13);
      }
}

TEST(KineticAnywhere, SmallEpsGivesTheMacroscopicRun)
{
  const auto density =
    [](const Model model, const double eps, const bool is_typed) {
      Settings settings = running(
        on_square(64), "exp(-40*(x - 0.1)^2 - 60*y^2)", eps, Splitting::none);
      settings.model        = model;
      settings.potential    = Potentials::newtonian(20);
      settings.velocity_law = VelocityLaws::function("0.4*u/sqrt(1 + u^2)");
      if (is_typed)
        settings.kinetic.equilibrium =
          Equilibria::function("1 + 0.8*(vx*ux + vy*uy)/sqrt(1 + ux^2 + uy^2)");
      Simulation<2> simulation(settings);
      simulation.advance_to(0.05);
      return simulation.density();
    };
  const std::vector<double> limit    = density(Model::macroscopic, 0, false);
  const auto                distance = [&](const std::vector<double> &values) {
    double sum = 0;
    for (std::size_t i = 0; i < limit.size(); ++i)
      sum += std::abs(values[i] - limit[i]);
    return reported("L1",
                    sum / std::accumulate(limit.begin(), limit.end(), 0.));
  };
  EXPECT_NEAR(distance(density(Model::kinetic, 4e-3, false)) /
                distance(density(Model::kinetic, 2e-3, false)),
              2,
              0.2);
  for (const bool is_typed : {false, true})
    EXPECT_LT(distance(density(Model::kinetic, 0, is_typed)), 2e-3);
}

TEST(KineticAnywhere, DiracMassesInThePlaneHaveTheirSpeeds)
{
  // Under W = -r they approach at the speeds of each other's masses, and their
  // centre stays.
  for (const Splitting splitting : second_order_splittings)
    for (const Settings &mesh : {on_square(96), on_cube(Kind::distorted, 64)})
      {
        Settings settings  = running(mesh, "0", 0, splitting);
        settings.potential = Potentials::function("-r");
        settings.initial_density.dirac_masses = {{{-0.3, -0.15, 2}, 0.15},
                                                 {{0.1, 0.15, 2}, 0.3}};
        Simulation<2> simulation(settings);
        simulation.advance_to(0.4);
        dealii::Point<2> light;
        double           mass = 0;
        for_each_cell<2>(simulation,
                         "density",
                         [&](const dealii::Point<2> &p,
                             const double            volume,
                             const double            density) {
                           const double weight =
                             p[0] < -0.08 ? volume * density : 0;
                           light += weight * p;
                           mass += weight;
                         });
        EXPECT_LT(
          reported(
            "distance",
            (light / mass).distance({-0.3 + 0.8 * 0.12, -0.15 + 0.6 * 0.12})),
          5e-3);
      }
}

TEST(KineticAnywhere, RandomOnesKeepMassAndSign)
{
  std::mt19937 random(15);
  for (int trial = 0; trial < 72; ++trial)
    {
      SCOPED_TRACE(trial);
      const bool         is_line = trial % 2 == 0;
      const unsigned int kind    = random() % 5;
      const unsigned int cells   = is_line ? 120 : 2 + random() % 16;
      const std::string  v       = is_line ? "v" : "vx";
      Settings           settings =
        running(kind < 3 ?
                  on_square(cells,
                            kind == 0 ? Boundary::periodic : Boundary::walls) :
                  on_cube(all_kinds[random() % 3], cells / 3 + 3),
                "sin(" + random_number(random, 3, 20) + "*r) > 0.3",
                random() % 4 == 0 ? 0 : std::pow(10, uniform(random, -4, 1)),
                std::array{Splitting::none,
                           Splitting::strang,
                           Splitting::none}[trial % 3],
                (is_line ? 2 : 4) + random() % 6);
      settings.dimension                    = is_line ? 1 : 2;
      settings.time.cfl_number              = 1;
      settings.initial_density.noise        = 1;
      settings.initial_density.dirac_masses = {
        {{0.2, is_line ? 0 : -0.1, settings.dimension}, 0.2}};
      settings.potential =
        Potentials::exponential(uniform(random, -20, 40), 0.3);
      settings.velocity_law =
        VelocityLaws::function(is_line ? "tanh(9*u)/3" : "sign(u)/2");
      settings.kinetic.transport            = upwind_schemes[random() % 5 == 0];
      settings.kinetic.initial_distribution = InitialDistribution::function;
      settings.kinetic.initial_expression = v + "*sign(sin(30*x + 0.1)) > 0.7";
      if (random() % 3 == 0)
        settings.kinetic.equilibrium = Equilibria::function(
          is_line ? "max(1 + 2*v*tanh(u), 0)" : "max(1 + vx*ux + vy*uy, 0)");
      else if (random() % 2 == 0)
        {
          settings.signals        = {{"S", 0.1, 0.1, 1, "rho"}};
          settings.responses["S"] = {settings.velocity_law, "0.5"};
          settings.velocity_law   = VelocityLaws::function("tanh(u)/6");
        }
      expect_invariants(settings, is_line ? 120 : 30);
    }
}

TEST(KineticAnywhere, PopulationsAreOfSecondOrderAtEveryEps)
{
  for (const double eps : {1., 1e-2, 1e-3, 0.})
    {
      const auto solution = [&](const unsigned int cells) {
        Settings settings = running(
          on_square(cells, Boundary::periodic), "", eps, Splitting::none, 2);
        Settings::Species prey      = {"prey", typed("0.5 + 0.2*sin(2*pi*x)")};
        prey.mobility               = "1 - prey";
        prey.flow                   = "0.3*cos(5*t)";
        prey.interactions["hunter"] = Potentials::exponential(-3, 0.3);
        prey.reaction               = "prey*(1 - prey - 2*hunter)";
        Settings::Species hunter = {"hunter", typed("0.4 + 0.1*cos(2*pi*x)")};
        hunter.responses         = {{"S", {VelocityLaws::arctan(), "0.4"}},
                                    {"T", {VelocityLaws::linear(), "0.3/(1 + S)"}}};
        hunter.reaction          = "hunter*(2*prey - S)";
        settings.species         = {prey, hunter};
        settings.signals         = {{"S", 0.3, 0.05, 1, "prey", "0.5"},
                                    {"T", 0, 0.05, 1, "prey*hunter"}};
        Simulation<1> simulation(settings);
        simulation.advance_to(0.25);
        return std::array{values_of(simulation, "prey"),
                          values_of(simulation, "hunter"),
                          values_of(simulation, "S")};
      };
      const auto coarse = solution(100);
      const auto middle = solution(200);
      const auto fine   = solution(400);
      for (std::size_t k = 0; k < 3; ++k)
        EXPECT_GT(reported("order",
                           std::log2(distance_from_means(coarse[k], middle[k]) /
                                     distance_from_means(middle[k], fine[k]))),
                  1.8)
          << eps;
    }
}

TEST(KineticAnywhere, SpeciesInOneDiracMassStayTogether)
{
  // With the slopes 3 and 1 and the masses 1 and 2, their speed is 9/7.
  Settings settings              = running({}, "", 0, Splitting::none, 2);
  settings.mesh                  = {{-1}, {3}, {2000}};
  settings.kinetic.maximum_speed = 8;
  for (const auto &[name, slope, mass] :
       {std::tuple{"fast", 3., 1.}, {"slow", 1., 2.}})
    {
      Settings::Species &species =
        settings.species.emplace_back(Settings::Species{name});
      species.initial_density.dirac_masses = {{{0}, mass}};
      species.velocity_law                 = VelocityLaws::linear(slope);
      species.external_potential           = "x";
      species.interactions                 = {{"fast", Potentials::newtonian()},
                                              {"slow", Potentials::newtonian()}};
    }
  Simulation<1> simulation(settings);
  simulation.advance_to(0.25);
  const double start = simulation.statistics().center.x;
  simulation.advance_to(0.5);
  EXPECT_NEAR(reported("speed", 4 * (simulation.statistics().center.x - start)),
              9. / 7,
              0.013);
}

TEST(KineticAnywhere, ThePulsesSpeedConverges)
{
  // The exact speed is derived in cli/test_reference_values.py.
  const auto error = [](const unsigned int cells) {
    Settings settings =
      read_parameter_file(COALESCE_EXAMPLES "/applications/kinetic-pulse.prm");
    settings.mesh.cells = {cells};
    Simulation<1> simulation(settings);
    simulation.advance_to(15);
    const double start = simulation.statistics().center.x;
    simulation.advance_to(18);
    return reported(
      "relative error",
      std::abs((simulation.statistics().center.x - start) / 3 / 0.73757 - 1));
  };
  const double middle = error(2000);
  EXPECT_LT(middle, error(1000) / 2);
  EXPECT_LT(error(4000), std::min(middle / 2, 3e-4));
}

#include "accuracy/problems.h"
#include "integrators/system_stepper.h"
#include "operators/distribution_data.h"
#include "simulator/models.h"

#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <numeric>

using namespace problems;

namespace
{
  std::size_t n_allocations = 0;

  template <int dim>
  void
  expect_invariants(Settings           settings,
                    const double       time,
                    const unsigned int seed)
  {
    long double initial_sum   = 0;
    double      worst_drift   = 0;
    double      lowest        = 0;
    settings.output.observers = {at_every_step([&](const Solution &solution) {
      const std::vector<double> density = solution.density();
      const long double         sum =
        std::accumulate(density.begin(), density.end(), 0.L);
      initial_sum = solution.step() == 0 ? sum : initial_sum;
      worst_drift =
        std::max<double>(std::abs(sum / initial_sum - 1), worst_drift);
      lowest =
        std::min(*std::min_element(density.begin(), density.end()), lowest);
    })};
    Simulation<dim>(settings).advance_to(time);
    EXPECT_LE(worst_drift, 1e-12) << "seed " << seed;
    EXPECT_GE(lowest, 0) << "seed " << seed;
  }

  Settings
  random_run(std::mt19937 &random)
  {
    Settings settings   = random_problem(random);
    settings.mesh.cells = {
      static_cast<unsigned int>(2 + random() % (random() % 4 == 0 ? 10 : 700))};
    settings.mesh.boundary =
      random() % 3 == 0 ? Boundary::periodic : Boundary::walls;
    settings.time.cfl_number    = random() % 2 == 0 ? 1 : 0.9;
    settings.external_potential = random() % 4 == 0 ? "sin(2*x)/3" : "0";
    return settings;
  }

  /// Settings whose largest velocity the linear response can carry.
  Settings
  random_kinetic_run(std::mt19937 &random)
  {
    Settings settings = random_run(random);
    settings.model    = Model::kinetic;
    settings.velocity_law =
      VelocityLaws::function(random() % 2 == 0 ? "sign(u)" : "-tanh(20*u)");
    settings.kinetic.velocities    = 2 + random() % 6;
    settings.kinetic.maximum_speed = settings.kinetic.velocities == 2 ? 1 : 3;
    settings.kinetic.relaxation_time =
      std::array{0., 1e-12, 1e-3, 0.1, 10., 1e3}[random() % 6];
    settings.kinetic.transport = all_schemes[random() % 3];
    settings.kinetic.splitting =
      random() % 2 == 0 ? Splitting::lie : Splitting::strang;
    settings.kinetic.initial_distribution =
      static_cast<InitialDistribution>(random() % 3);
    settings.kinetic.initial_expression = "v > sin(5*x)/2";
    if (random() % 3 == 0)
      settings.kinetic.equilibrium =
        Equilibria::function("max(0, 0.5 + 3*v*u)");
    return settings;
  }
} // namespace

// The whole test program counts its allocations.
void *
operator new(const std::size_t size)
{
  ++n_allocations;
  if (void *const memory = std::malloc(std::max<std::size_t>(size, 1)))
    return memory;
  throw std::bad_alloc();
}

void *
operator new(const std::size_t size, const std::nothrow_t & /*tag*/) noexcept
{
  return std::malloc(std::max<std::size_t>(size, 1));
}

[[gnu::noinline]] void
operator delete(void *const memory) noexcept
{
  std::free(memory);
}

[[gnu::noinline]] void
operator delete(void *const memory, std::size_t /*size*/) noexcept
{
  std::free(memory);
}

TEST(Invariants, HoldForTheMacroscopicSchemes)
{
  for (unsigned int seed = 0; seed < 90; ++seed)
    {
      std::mt19937 random(seed);
      Settings     settings       = random_run(random);
      settings.macroscopic.scheme = all_schemes[seed % 3];
      expect_invariants<1>(settings, 4, seed);
    }
}

TEST(Invariants, HoldWithDiffusion)
{
  for (unsigned int seed = 0; seed < 16; ++seed)
    {
      std::mt19937 random(seed);
      Settings     settings = random_run(random);
      settings.diffusion    = {std::pow(10., uniform(random, -3, 0)),
                            seed % 2 == 0 ? 1 : uniform(random, 1.2, 3)};
      expect_invariants<1>(settings, 0.3, seed);
    }
}

TEST(Invariants, HoldInThePlane)
{
  for (unsigned int seed = 0; seed < 12; ++seed)
    {
      std::mt19937 random(seed);
      Settings     settings = random_run(random);
      settings.mesh.cells   = {static_cast<unsigned int>(2 + random() % 40),
                               static_cast<unsigned int>(2 + random() % 40)};
      settings.initial_density.expression = "exp(-3*(x - y/2)^2 - y^2)";
      settings.velocity_law = VelocityLaws::linear(uniform(random, -2, 2));
      settings.macroscopic.scheme = all_schemes[1 + seed % 2];
      settings.diffusion          = {seed % 3 == 0 ? 0.05 : 0, seed % 2 + 1.};
      expect_invariants<2>(settings, 2, seed);
    }
}

TEST(Invariants, HoldForEveryVelocityOfTheKineticModel)
{
  for (unsigned int seed = 0; seed < 60; ++seed)
    {
      std::mt19937   random(seed);
      const Settings settings    = random_kinetic_run(random);
      const auto     mesh        = make_discretization(settings.mesh,
                                            settings.dimension,
                                            Communicator(MPI_COMM_SELF));
      const auto     stepper     = make_time_stepper(settings, *mesh);
      const double   mass        = mesh->integral(stepper->density());
      double         lowest      = 0;
      double         worst_drift = 0;
      for (double time = 0; time < 3;)
        {
          time += stepper->advance(time, 3.5 - time);
          double            mass_of_f = 0;
          DistributionData &f         = *stepper->distribution();
          for (std::size_t node = 0; node < f.nodes().size(); ++node)
            {
              lowest = std::min(*std::min_element(f.part(node).begin(),
                                                  f.part(node).end()),
                                lowest);
              mass_of_f += mesh->integral(f.part(node).begin());
            }
          worst_drift = std::max(std::abs(mass_of_f / mass - 1), worst_drift);
        }
      EXPECT_GE(lowest, 0) << "seed " << seed;
      EXPECT_LE(worst_drift, 1e-12) << "seed " << seed;
    }
}

TEST(Invariants, MassDoesNotDriftInLongRuns)
{
  for (const auto &[model, splitting] :
       {std::pair{Model::macroscopic, Splitting::none},
        {Model::kinetic, Splitting::strang},
        {Model::kinetic, Splitting::none}})
    {
      Settings settings = on_interval(
        chemotaxis(three_bumps, 100), -2.5, 2.5, Boundary::periodic);
      settings.model        = model;
      settings.velocity_law = VelocityLaws::function("0.3 + atan(10*u)/4");
      settings.kinetic      = {0.01, 7, 2.1, Scheme::second_order, splitting};
      Simulation<1> simulation(settings);
      const double  mass = simulation.statistics().mass;
      simulation.advance_to(3000);
      EXPECT_GT(simulation.step(), 50000U);
      EXPECT_NEAR(simulation.statistics().mass, mass, 1e-12);
    }
}

TEST(Invariants, SymmetricDataStaySymmetric)
{
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : all_schemes)
      for (const unsigned int cells : {400, 401})
        for (const auto &potential : {Potentials::newtonian(),
                                      Potentials::exponential(),
                                      Potentials::function("exp(-r)/2")})
          {
            Settings settings           = chemotaxis(two_bumps, cells);
            settings.model              = model;
            settings.potential          = potential;
            settings.macroscopic.scheme = settings.kinetic.transport = scheme;
            Simulation<1> simulation(settings);
            simulation.advance_to(2.5);
            std::vector<double> mirrored = simulation.density();
            std::reverse(mirrored.begin(), mirrored.end());
            EXPECT_LT(
              wasserstein_1(simulation.measure(),
                            Measure::from_cell_averages(-2.5, 2.5, mirrored)),
              1e-11);
          }
}

TEST(Invariants, SkippingEmptyCellsChangesNothing)
{
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Boundary boundary : {Boundary::walls, Boundary::periodic})
      for (const auto &potential : {Potentials::newtonian(),
                                    Potentials::morse(1, 2, 0.2, 1),
                                    Potentials::function("exp(-r)/2")})
        {
          Settings settings = on_interval(
            chemotaxis(
              "exp(-200*(x-2.2)^2) + exp(-300*(x+2)^2) + exp(-400*x^2)", 3000),
            -2.5,
            2.5,
            boundary);
          settings.model                   = model;
          settings.potential               = potential;
          settings.kinetic.relaxation_time = 1e-4;
          settings.time.time_step          = 1. / 1500;
          const auto mesh                  = make_discretization(settings.mesh,
                                                settings.dimension,
                                                Communicator(MPI_COMM_SELF));
          const auto result                = [&](const bool skip) {
            const auto stepper = make_time_stepper(settings, *mesh);
            auto      &system  = dynamic_cast<SystemStepper &>(*stepper).system;
            if (!skip)
              system.visit_every_cell();
            double visited = 0;
            for (int step = 0; step < 3000; ++step)
              {
                stepper->advance(0, 1);
                for (const Interval &cells : system.chosen_cells().intervals())
                  visited += cells.size() / (3000. * 3000);
              }
            EXPECT_NEAR(visited, skip ? 0.3 : 1, skip ? 0.25 : 1e-9);
            return Measure::from_cell_averages(
              -2.5, 2.5, {stepper->density(), stepper->density() + 3000});
          };
          EXPECT_LT(wasserstein_1(result(true), result(false)), 1e-12);
        }
}

TEST(TimeLoop, NeitherAllocatesNorCallsTheModel)
{
  struct CountedLaw : VelocityLaw
  {
    mutable std::size_t calls = 0;

    double
    value(const double u) const override
    {
      ++calls;
      return std::tanh(3 * u);
    }
  };

  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : all_schemes)
      for (const auto &potential : {Potentials::newtonian(),
                                    Potentials::morse(),
                                    Potentials::function("exp(-r)/2")})
        {
          Settings   settings         = chemotaxis(three_bumps, 1024);
          const auto law              = std::make_shared<CountedLaw>();
          settings.model              = model;
          settings.potential          = potential;
          settings.velocity_law       = law;
          settings.macroscopic.scheme = settings.kinetic.transport = scheme;
          const auto mesh    = make_discretization(settings.mesh,
                                                settings.dimension,
                                                Communicator(MPI_COMM_SELF));
          const auto stepper = make_time_stepper(settings, *mesh);

          const std::pair before(n_allocations, law->calls);
          for (int step = 0; step < 300; ++step)
            stepper->advance(0, 1);
          const std::pair after(n_allocations, law->calls);
          EXPECT_GT(before.first, 0U);
          EXPECT_EQ(after, before);
        }
}

TEST(TimeLoop, LeavesNoSubnormalTails)
{
  Simulation<1> simulation(newtonian("exp(-10*x^2)", 100));
  simulation.advance_to(200);
  const std::vector<double> density = simulation.density();
  EXPECT_LT(density[45], 1e-300);
  EXPECT_TRUE(
    std::none_of(density.begin(), density.end(), [](const double value) {
      return std::fpclassify(value) == FP_SUBNORMAL;
    }));
  // The caller's arithmetic is as it was.
  const volatile double smallest = std::numeric_limits<double>::min();
  EXPECT_GT(smallest / 4, 0);
}

TEST(TimeLoop, TwoSimulationsDoNotDisturbEachOther)
{
  Settings first                    = chemotaxis(three_bumps, 300);
  first.potential                   = Potentials::function("exp(-r)/2");
  Settings second                   = first;
  second.model                      = Model::kinetic;
  second.initial_density.total_mass = 3;

  Simulation<1> alone(first);
  for (const double time : {0.3, 0.6, 0.9})
    alone.advance_to(time);
  Simulation<1> together(first);
  Simulation<1> other(second);
  for (const double time : {0.3, 0.6, 0.9})
    {
      other.advance_to(time);
      together.advance_to(time);
    }
  EXPECT_EQ(together.density(), alone.density());
  EXPECT_NE(other.density(), alone.density());
}

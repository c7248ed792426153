#include "accuracy/problems.h"
#include "accuracy/reference.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  Settings
  particles(Settings           settings,
            const unsigned int count     = 10000,
            const double       tolerance = 1e-6)
  {
    settings.model     = Model::particles;
    settings.particles = {count, tolerance};
    return settings;
  }

  Settings
  diracs(const std::vector<DiracMass>     &masses,
         const std::shared_ptr<Potential> &potential,
         const double                      tolerance = 1e-6)
  {
    Settings settings                     = particles({}, 2000, tolerance);
    settings.potential                    = potential;
    settings.initial_density.dirac_masses = masses;
    return settings;
  }
} // namespace

TEST(Particles, TwoDiracsFollowTheirClosedForm)
{
  for (const auto &potential :
       {Potentials::exponential(), Potentials::function("exp(-r)/2")})
    {
      Simulation<1> simulation(
        diracs({{{-0.5}, 1}, {{0.5}, 2}}, potential, 1e-8));
      for (const double time : {0.5, 1., 1.14, 2.})
        {
          simulation.advance_to(time);
          const double distance = std::log(std::max(M_E - 1.5 * time, 1.));
          EXPECT_LT(reported("W1",
                             wasserstein_1(simulation.measure(),
                                           Measure::from_particles(
                                             {1. / 6 - distance * 2 / 3,
                                              1. / 6 + distance / 3},
                                             {1, 2}))),
                    1e-8);
          EXPECT_EQ(simulation.measure().pieces().size(),
                    distance > 0 ? 2U : 1U);
        }
    }
}

TEST(Particles, ReachTheReferencePositions)
{
  // Positions and masses are from cli/test_reference_values.py.
  const auto expect_at =
    [](const Simulation<1>                          &simulation,
       const std::vector<std::pair<double, double>> &expected) {
      for (const auto &[position, mass] : expected)
        {
          const Measure::Piece found =
            concentration_near(simulation.measure(), position, 1e-4);
          EXPECT_NEAR(found.left, position, 2e-5);
          EXPECT_NEAR(found.mass, mass, 1e-3);
        }
    };
  Simulation<1> two(particles(chemotaxis(two_bumps)));
  two.advance_to(1.2);
  expect_at(two, {{-0.35422, 0.5575}, {0.35422, 0.5575}});

  Simulation<1> three(particles(chemotaxis(three_bumps), 100000));
  three.advance_to(1);
  expect_at(three, {{-0.64323, 0.545}, {-0.21768, 0.312}, {0.98093, 0.553}});
  three.advance_to(2);
  expect_at(three, {{-0.32808, 0.878}, {0.62659, 0.560}});
  EXPECT_LT(wasserstein_1(three.measure(),
                          reference::chemotaxis(reference::three_bumps, 2)),
            1e-5);
  EXPECT_LT(three.measure().pieces().size(), 200U);
  three.advance_to(3);
  expect_at(three, {{-0.00421, 1.438}});

  Simulation<1> linear(particles(newtonian(three_bumps)));
  linear.advance_to(3);
  expect_at(linear, {{0.09744, 1.438}});
}

TEST(Particles, NewtonianIsExactInTime)
{
  // The error is that of the cutting: what has not yet collapsed spans 1.5.
  Settings settings                   = particles(newtonian(two_bumps), 500000);
  settings.initial_density.total_mass = 1;
  const Measure stepwise              = solve(settings, 2);
  EXPECT_LT(wasserstein_1(stepwise,
                          reference::newtonian(reference::two_bumps, 1, 2)),
            1e-6);
  settings.time.time_step = 2;
  EXPECT_LT(wasserstein_1(stepwise, solve(settings, 2)), 1e-12);
}

TEST(Particles, AMillionAreCutAtTheirQuantiles)
{
  // Pieces of mass 1/N at their centres are (length of the support)/(4N) away.
  Settings settings = on_interval(
    particles(newtonian("1.5*(x > 0)*(x < 1)*(1 - x^2)"), 1000000), -0.7, 1.3);
  const Measure exact =
    sampled([](const double x) { return 1 - x * x; }, 0, 1, 1);
  EXPECT_NEAR(wasserstein_1(solve(settings, 0), exact), 0.25e-6, 1e-9);
}

TEST(Particles, ARepulsiveDiracSpreads)
{
  const Measure result =
    solve(diracs({{{0}, 1}}, Potentials::newtonian(-1)), 1);
  EXPECT_NEAR(wasserstein_1(result, Measure({{-0.5, 0.5, 1}})),
              1. / (4 * 2000),
              1e-12);
}

TEST(Particles, ADiracKeepsThePartThatHoldsTogether)
{
  Settings settings     = diracs({{{0}, 1}}, Potentials::newtonian());
  settings.velocity_law = VelocityLaws::function("abs(u)");
  const Measure::Piece shock =
    concentration_near(solve(settings, 1), (M_SQRT2 - 1) / 2, 1e-6);
  EXPECT_NEAR(shock.mass, M_SQRT1_2, 1e-3);
}

TEST(Particles, ReachTheMorseEquilibrium)
{
  Settings settings =
    on_interval(particles(newtonian("exp(-2*x^2)"), 4000), -4, 4);
  settings.potential                  = Potentials::morse();
  settings.initial_density.total_mass = 1;
  EXPECT_LT(reported("W1",
                     wasserstein_1(solve(settings, 400), morse_equilibrium())),
            1.1 * M_PI * M_SQRT2 / (4 * 4000));
}

TEST(Particles, UnequalMassesMeetAtTheirCentreOfMass)
{
  for (const auto &potential : {Potentials::newtonian(),
                                Potentials::exponential(),
                                Potentials::function("-r - r^2")})
    {
      const Measure result =
        solve(diracs({{{-1}, 0.5}, {{0.2}, 3}, {{1}, 1.5}}, potential), 5);
      ASSERT_EQ(result.pieces().size(), 1U);
      EXPECT_NEAR(result.pieces()[0].left, 1.6 / 5, 1e-10);
    }
}

TEST(Particles, TypedPotentialsKeepTheTolerance)
{
  Settings      settings = particles(chemotaxis(three_bumps), 5000);
  const Measure exact    = solve(particles(settings, 5000, 1e-10), 2);
  for (const double tolerance : {1e-4, 1e-6})
    for (const auto &potential :
         {Potentials::exponential(), Potentials::function("exp(-abs(x))/2")})
      {
        settings.potential = potential;
        EXPECT_LT(wasserstein_1(solve(particles(settings, 5000, tolerance), 2),
                                exact),
                  tolerance);
      }
}

TEST(Particles, WallsHoldThem)
{
  const Settings settings = on_interval(
    diracs({{{0}, 1}}, Potentials::newtonian(-1)), -1, 1, Boundary::walls);
  EXPECT_LT(wasserstein_1(solve(settings, 4),
                          Measure(
                            {{-1, -1, 0.25}, {-1, 1, 0.5}, {1, 1, 0.25}})),
            1. / 2000);
}

TEST(Particles, FeelAnExternalPotential)
{
  Settings settings           = diracs({{{1}, 1}}, Potentials::newtonian());
  settings.external_potential = "-x^2/2";
  EXPECT_NEAR(solve(settings, 1).pieces()[0].left, std::exp(-1), 1e-7);
}

TEST(Particles, DoNotLeapOverABarrier)
{
  Settings settings = diracs({{{-2}, 1}}, Potentials::newtonian());
  // The drift 1 is balanced where 50 sech^2(500 x) = 1.
  settings.external_potential = "x - tanh(500*x)/10";
  EXPECT_NEAR(solve(settings, 3).pieces()[0].left,
              -std::acosh(std::sqrt(50.)) / 500,
              1e-5);

  for (const double width : {0.001, 0.005, 0.01, 0.03, 0.1})
    {
      settings.external_potential =
        "x - 3*max(0, min(x, " + std::to_string(width) + "))";
      EXPECT_NEAR(solve(settings, 2.3).pieces()[0].left, 0, 1e-4) << width;
      settings.external_potential =
        "x - 3*max(0, " + std::to_string(width) + " - abs(x))";
      EXPECT_NEAR(solve(settings, 2.3).pieces()[0].left, -width, 1e-4) << width;
    }

  settings.external_potential = "sin(x)^2 + cos(x)^2";
  EXPECT_NEAR(solve(settings, 1).pieces()[0].left, -2, 1e-10);
  settings.external_potential = "x - (x > 0)";
  EXPECT_TRUE(mentions(refusal([&] { solve(settings, 3); }), "U jumps"));
  settings.external_potential = "-abs(x)";
  EXPECT_NEAR(solve(settings, 2.1).pieces()[0].left, 0, 1e-6);
}

TEST(Particles, TakeAnUnboundedPotentialWithAWarning)
{
  Settings settings           = particles(newtonian("exp(-4*x^2)"), 1000, 1e-4);
  settings.potential          = Potentials::function("ln(r)");
  settings.external_potential = "-x^2/2";
  settings.initial_density.total_mass = 1;
  Simulation<1> simulation(settings);
  simulation.advance_to(4);
  EXPECT_LT(
    wasserstein_1(simulation.measure(),
                  sampled([](const double x) { return std::sqrt(2 - x * x); },
                          -M_SQRT2,
                          M_SQRT2,
                          1)),
    3e-3);
  EXPECT_TRUE(mentions(simulation.warnings().at(0), "too rough"));
}

TEST(Particles, HaveTheEnergyOfTheDirectSum)
{
  const std::vector<DiracMass> masses = {{{-1}, 0.5}, {{0.2}, 3}, {{1}, 1.5}};
  for (const auto &potential : {Potentials::newtonian(2),
                                Potentials::morse(1, 2, 0.2, 1),
                                Potentials::function("exp(-r) + x/(3 + x^2)")})
    {
      Settings settings           = diracs(masses, potential);
      settings.external_potential = "x^3";
      double energy               = 0;
      for (const DiracMass &a : masses)
        for (const DiracMass &b : masses)
          energy -= a.mass * b.mass *
                    (potential->value({a.position.x - b.position.x}) / 2 +
                     std::pow(a.position.x, 3) / 5);
      EXPECT_NEAR(Simulation<1>(settings).statistics().energy, energy, 1e-6);
    }
}

TEST(Particles, AndMeshesConvergeToEachOther)
{
  for (unsigned int seed = 0; seed < 25; ++seed)
    {
      std::mt19937 random(seed);
      Settings     settings =
        on_interval(random_problem(random), -3, 3, Boundary::walls);
      const Measure reference = solve(particles(settings, 20000, 1e-5), 1);
      settings.mesh.cells     = {400};
      const double coarse     = wasserstein_1(solve(settings, 1), reference);
      settings.mesh.cells     = {6400};
      const double fine       = wasserstein_1(solve(settings, 1), reference);
      // Dirac masses that nothing compresses converge more slowly than dx.
      EXPECT_LT(fine, std::max(coarse / 4, 1e-4)) << "seed " << seed;
      EXPECT_LT(fine, 3e-3) << "seed " << seed;
    }
}

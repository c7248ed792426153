#include "accuracy/problems.h"
#include "accuracy/reference.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  Settings
  kinetic(Settings        settings,
          const double    eps,
          const Scheme    transport = Scheme::second_order,
          const Splitting splitting = Splitting::strang)
  {
    settings.model                   = Model::kinetic;
    settings.kinetic.relaxation_time = eps;
    settings.kinetic.transport       = transport;
    settings.kinetic.splitting       = splitting;
    return settings;
  }

  double
  error_after_blow_up(const Settings &settings)
  {
    static const Measure exact =
      reference::chemotaxis(reference::two_bumps, 1.2);
    return wasserstein_1(solve(settings, 1.2), exact);
  }

  Settings
  papers_scheme(
    const unsigned int           cells,
    const double                 eps,
    const VelocityDiscretization velocity = VelocityDiscretization::volpert)
  {
    Settings settings = kinetic(chemotaxis(two_bumps, cells),
                                eps,
                                Scheme::lax_friedrichs,
                                Splitting::lie);
    settings.kinetic.velocity_discretization = velocity;
    return settings;
  }
} // namespace

TEST(Kinetic, BecomesTheLimitSchemeToRoundOff)
{
  constexpr std::size_t n     = 100;
  constexpr double      speed = 3;
  const double          dx    = 5. / n;
  for (const unsigned int velocities : {2, 5, 8})
    for (const double eps : {0., 1e-12})
      {
        Settings settings              = kinetic(newtonian(three_bumps, n),
                                    eps,
                                    Scheme::lax_friedrichs,
                                    Splitting::lie);
        settings.velocity_law          = VelocityLaws::function("u + u^2/2");
        settings.kinetic.velocities    = velocities;
        settings.kinetic.maximum_speed = speed;
        Simulation<1>       simulation(settings);
        std::vector<double> rho  = simulation.density();
        const double        mass = simulation.statistics().mass;
        simulation.advance_to(1);

        settings.kinetic.relaxation_time = 1;
        Simulation<1> slow(settings);
        slow.advance_to(1);
        ASSERT_EQ(simulation.step(), slow.step());

        for (std::uint64_t step = 0; step < slow.step(); ++step)
          {
            std::vector<double> carried(n);
            double              p = mass / 2;
            for (std::size_t i = 0; i < n; p -= rho[i++] * dx)
              {
                const double q = p - rho[i] * dx;
                carried[i] =
                  rho[i] * ((p + q) / 2 + (p * p + p * q + q * q) / 6);
              }
            std::vector<double> flux(n + 1);
            for (std::size_t i = 0; i + 1 < n; ++i)
              flux[i + 1] = (carried[i] + carried[i + 1]) / 2 -
                            speed * (rho[i + 1] - rho[i]) / 2;
            for (std::size_t i = 0; i < n; ++i)
              rho[i] -= (flux[i + 1] - flux[i]) / dx / slow.step();
          }
        EXPECT_LT(wasserstein_1(simulation.measure(),
                                Measure::from_cell_averages(-2.5, 2.5, rho)),
                  1e-13);
      }
}

TEST(Kinetic, MeetsTheErrorTable)
{
  const Measure early = reference::chemotaxis(reference::two_bumps, 0.1, 20000);
  const std::vector<std::pair<double, double>> measured_and_listed = {
    {wasserstein_1(solve(papers_scheme(1000, 1e-10), 0.1), early), 1.3e-3},
    {error_after_blow_up(papers_scheme(1000, 1e-10)), 6.0e-3},
    {error_after_blow_up(papers_scheme(2000, 1e-10)), 3.0e-3},
    {wasserstein_1(
       solve(papers_scheme(1000, 1e-5, VelocityDiscretization::pointwise), 0.1),
       early),
     1.3e-3},
    {error_after_blow_up(
       papers_scheme(1000, 1e-5, VelocityDiscretization::pointwise)),
     1.6e-2},
    {error_after_blow_up(
       papers_scheme(2000, 1e-5, VelocityDiscretization::pointwise)),
     1.4e-2},
    {error_after_blow_up(kinetic(chemotaxis(two_bumps, 1000), 1e-10)), 5.0e-3},
    {error_after_blow_up(kinetic(chemotaxis(two_bumps, 2000), 1e-10)), 2.5e-3}};
  for (const auto &[measured, listed] : measured_and_listed)
    EXPECT_LE(reported("W1", measured), 1.2 * listed);
}

TEST(Kinetic, PointwiseEquilibriumStalls)
{
  EXPECT_GT(error_after_blow_up(
              papers_scheme(8000, 1e-10, VelocityDiscretization::pointwise)),
            1e-2);
}

TEST(Kinetic, StrangIsOfSecondOrder)
{
  const auto density = [](const unsigned int cells) {
    // The error is that of the splitting, and grows with the square of the
    // step; the listed figures are for this one.
    Settings settings        = kinetic(chemotaxis(two_bumps, cells), 0.1);
    settings.time.cfl_number = 0.8;
    Simulation<1> simulation(settings);
    simulation.advance_to(1.2);
    return simulation.density();
  };
  const std::vector<double> fine  = density(8000);
  const auto                error = [&](const unsigned int cells) {
    std::vector<double> averaged(cells);
    for (std::size_t i = 0; i < fine.size(); ++i)
      averaged[i * cells / fine.size()] += fine[i] * cells / fine.size();
    return wasserstein_1(Measure::from_cell_averages(-2.5, 2.5, density(cells)),
                         Measure::from_cell_averages(-2.5, 2.5, averaged));
  };
  EXPECT_LE(reported("1000 cells", error(1000)), 1.2 * 1.7e-5);
  EXPECT_LE(reported("2000 cells", error(2000)), 1.2 * 4.1e-6);
  EXPECT_NEAR(std::log2(error(500) / error(1000)), 2, 0.15);
}

TEST(Kinetic, EveryTransportTendsToTheTrueDiracMasses)
{
  // On nine nodes <v^2> = 11/32 V^2, so both equilibria have the mean velocity
  // a.
  for (const Scheme transport : all_schemes)
    for (const unsigned int velocities : {2, 9})
      for (const bool is_typed : {false, true})
        {
          Settings settings =
            kinetic(chemotaxis(two_bumps, 1000), 1e-10, transport);
          settings.kinetic.velocities    = velocities;
          settings.kinetic.maximum_speed = velocities == 2 ? 1 : 3;
          if (is_typed)
            settings.kinetic.equilibrium =
              Equilibria::function({"(2 + u^2)*(1 + v*2/pi*atan(10*u)/m)",
                                    velocities == 2 ? "m = 1" : "m = 9*11/32"});
          const double coarse = error_after_blow_up(settings);
          settings.mesh.cells = {4000};
          EXPECT_NEAR(std::log2(coarse / error_after_blow_up(settings)) / 2,
                      1,
                      0.15);
          // The numerical viscosity, which delays blow-up, is proportional to V
          // dx. The position is from cli/test_reference_values.py.
          EXPECT_NEAR(concentration_near(solve(settings, 1.2), 0.35, 0.1).left,
                      0.35422,
                      1.5 * settings.kinetic.maximum_speed * 5 / 4000);
        }
}

TEST(Kinetic, SettlesOnSechSquared)
{
  Settings settings =
    kinetic(on_interval(newtonian("exp(-10*x^2)", 1600), -4, 4), 0.1);
  settings.initial_density.total_mass = 1;
  EXPECT_LT(reported("W1",
                     wasserstein_1(solve(settings, 30), sech_squared(0.1))),
            1e-4);
}

TEST(Kinetic, HasTheVarianceOfTheTelegraphProcess)
{
  for (const unsigned int velocities : {2, 3, 16})
    for (const double eps : {0.05, 1.})
      {
        Settings settings     = kinetic(newtonian("exp(-10*x^2)", 2000), eps);
        settings.velocity_law = VelocityLaws::linear(0);
        settings.kinetic.velocities = velocities;
        Simulation<1> simulation(settings);
        const double  before = simulation.statistics().variance;
        simulation.advance_to(1);
        const double mean_square =
          1. / 3 + 2. / 3 / std::pow(velocities - 1, 2);
        const double growth =
          2 * mean_square * eps * (1 - eps * (1 - std::exp(-1 / eps)));
        EXPECT_LT(
          reported("relative error",
                   std::abs(
                     (simulation.statistics().variance - before) / growth - 1)),
          5e-4);
      }
}

TEST(Kinetic, StartsFromEachInitialDistribution)
{
  // Without collisions the centre moves with the mean initial velocity.
  Settings settings     = kinetic(newtonian("exp(-20*x^2)", 1000), 1e12);
  settings.velocity_law = VelocityLaws::function("0.25");
  settings.kinetic.initial_expression = "(3 + x^2)*(2 - v)";
  for (const auto &[start, velocity] :
       {std::pair(InitialDistribution::isotropic, 0.),
        {InitialDistribution::equilibrium, 0.25},
        {InitialDistribution::function, -0.5}})
    {
      settings.kinetic.initial_distribution = start;
      Simulation<1> simulation(settings);
      simulation.advance_to(1);
      EXPECT_NEAR(simulation.statistics().center.x, velocity, 1e-9);
    }
}

TEST(Kinetic, WallsReflect)
{
  Settings settings =
    kinetic(on_interval(
              newtonian("exp(-100*(x - 0.3)^2)", 1000), -1, 1, Boundary::walls),
            1e12);
  settings.kinetic.initial_distribution = InitialDistribution::function;
  settings.kinetic.initial_expression   = "v > 0";
  const Measure result                  = solve(settings, 1.6);
  EXPECT_LT(wasserstein_1(result,
                          sampled(
                            [](const double x) {
                              return std::exp(-100 * std::pow(x - 0.1, 2));
                            },
                            -1,
                            1,
                            result.mass())),
            1e-5);
}

TEST(Kinetic, RefusesANegativeEquilibriumWithASpeedThatWorks)
{
  Settings settings           = kinetic(chemotaxis(two_bumps, 100), 0.1);
  settings.kinetic.velocities = 9;
  const std::string message   = refusal([&] { solve(settings, 0); });
  ASSERT_TRUE(mentions(message, "Kinetic/Maximum speed")) << message;
  settings.kinetic.maximum_speed =
    std::stod(message.substr(message.rfind(' ')));
  EXPECT_NEAR(settings.kinetic.maximum_speed,
              2 / M_PI * std::atan(5 * two_bumps_mass) * 32 / 11,
              3e-3);
  EXPECT_EQ(refusal([&] { solve(settings, 0.1); }), "");

  settings.kinetic.equilibrium = Equilibria::function("1 + v*u");
  EXPECT_TRUE(mentions(refusal([&] { solve(settings, 0); }), "negative"));
}

// The automatic choice of the kinetic splitting, and the warning of numerical
// diffusion.

#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  /// Run and tumble with eps V^2 = 1. As V grows, the cosine decays as under
  /// the heat equation.
  Settings
  diffusive(const double speed)
  {
    Settings settings = without_interaction(0, M_PI, 50, "1 + cos(x)/2");
    settings.model    = Model::kinetic;
    settings.kinetic.maximum_speed   = speed;
    settings.kinetic.relaxation_time = 1 / (speed * speed);
    return settings;
  }

  std::vector<double>
  density_with(Settings settings, const Splitting splitting)
  {
    settings.kinetic.splitting = splitting;
    Simulation<1> simulation(settings);
    simulation.advance_to(0.1);
    return simulation.density();
  }
} // namespace

TEST(AutomaticSplitting, KeepsThePhysicalDiffusion)
{
  for (const double speed : {30, 300})
    {
      Simulation<1> simulation(diffusive(speed));
      simulation.advance_to(1);
      const std::vector<double> density = simulation.density();
      EXPECT_NEAR((density.front() - density.back()) / std::exp(-1), 1, 1e-2);
      EXPECT_TRUE(simulation.warnings().empty());
    }
}

TEST(AutomaticSplitting, IsStrangsUpToOnePerCent)
{
  // (z/2) coth(z/2) = 1.01 for z = dt/eps = 0.347, and z = 0.9 dx V here.
  const double threshold        = 0.347 / (0.9 * M_PI / 50);
  Settings     fixed            = diffusive(100);
  fixed.time.time_step          = 0.8 * M_PI / 50 / 100;
  Settings papers               = diffusive(100);
  papers.kinetic.transport      = Scheme::lax_friedrichs;
  Settings limit                = diffusive(1);
  limit.kinetic.relaxation_time = 0;
  for (const auto &[settings, splitting] :
       {std::pair{diffusive(0.98 * threshold), Splitting::strang},
        {diffusive(1.02 * threshold), Splitting::none},
        {limit, Splitting::none},
        {fixed, Splitting::strang},
        {papers, Splitting::strang}})
    EXPECT_EQ(density_with(settings, Splitting::automatic),
              density_with(settings, splitting));
}

TEST(NumericalDiffusion, GetsAWarningWhenItShows)
{
  std::vector<Settings> cases = {diffusive(100), diffusive(30), diffusive(1e4)};
  cases[0].kinetic.splitting  = Splitting::strang;
  cases[1].kinetic.transport  = Scheme::upwind;
  cases[2].mesh.cells         = {20};
  for (const Settings &settings : cases)
    {
      Simulation<1> simulation(settings);
      simulation.advance_to(0.3);
      const std::vector<double> density = simulation.density();
      EXPECT_GT(-std::log(density.front() - density.back()), 1.1 * 0.3);
      EXPECT_TRUE(
        has_warned(simulation, "too coarse for the physical diffusion"));
    }
}

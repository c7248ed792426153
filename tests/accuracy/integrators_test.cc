// The orders of the parts whose errors the other tests leave to a tolerance.

#include "accuracy/problems.h"
#include "particles/stabilized_step.h"

#include <gtest/gtest.h>

using namespace problems;

TEST(Integrators, AReactionInACellIsExtrapolated)
{
  // The kinetic model takes this in one step, and leaves it to each cell.
  // Without extrapolation, the errors there would add up to more than their
  // tolerance.
  Settings settings              = without_interaction(0, 1, 4, "0.1");
  settings.model                 = Model::kinetic;
  settings.kinetic.maximum_speed = 1e-6;
  settings.reaction              = "rho*(1 - rho)";
  EXPECT_NEAR(solve(settings, 2).mass(), 1 / (1 + 9 * std::exp(-2)), 1e-4);
}

TEST(Integrators, RungeKuttaChebyshevIsOfSecondOrder)
{
  // y' = -y^2 from 1 reaches 1/2 at t = 1.
  const auto error_with = [](const unsigned int n_steps) {
    std::vector<double> y = {1};
    std::vector<double> next;
    std::vector<double> estimate;
    for (unsigned int step = 0; step < n_steps; ++step, y = next)
      stabilized_step(
        [](const std::vector<double> &x, std::vector<double> &rates) {
          rates = {-x[0] * x[0]};
        },
        y,
        1. / n_steps,
        20. * n_steps,
        next,
        estimate);
    return std::abs(y[0] - 0.5);
  };
  EXPECT_NEAR(std::log2(error_with(20) / error_with(40)), 2, 0.1);
}

TEST(Integrators, TwoParticlesIn2DFollowTheirClosedForm)
{
  // Under W = exp(-r)/2, their distance d has exp(d) = exp(d0) - mass t/2.
  Settings settings;
  settings.model                        = Model::particles;
  settings.mesh.cells                   = {16};
  settings.initial_density.dirac_masses = {{{-0.6, -0.8, 2}, 1},
                                           {{0.6, 0.8, 2}, 1}};
  Simulation<2> simulation(settings);
  simulation.advance_to(4);
  EXPECT_NEAR(2 * std::sqrt(simulation.statistics().variance),
              std::log(std::exp(2) - 4),
              1e-3);
}

TEST(Integrators, SplitStreamingIsOfThirdOrder)
{
  // Without collisions, a wave goes once around the ring.
  const auto error_with = [](const unsigned int cells) {
    Settings settings = without_interaction(0, 1, cells, "2 + sin(2*pi*x)");
    settings.mesh.boundary                = Boundary::periodic;
    settings.model                        = Model::kinetic;
    settings.kinetic.relaxation_time      = 1e12;
    settings.kinetic.splitting            = Splitting::strang;
    settings.kinetic.initial_distribution = InitialDistribution::function;
    settings.kinetic.initial_expression   = "v > 0";
    settings.time.cfl_number              = 0.7;
    return wasserstein_1(solve(settings, 1), solve(settings, 0));
  };
  EXPECT_GT(std::log2(error_with(100) / error_with(200)), 2.8);
}

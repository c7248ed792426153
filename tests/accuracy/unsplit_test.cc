// The kinetic model on the line without splitting.

#include "accuracy/problems.h"
#include "accuracy/reference.h"
#include "base/text.h"

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  Settings
  unsplit(Settings settings, const double eps)
  {
    settings.model                   = Model::kinetic;
    settings.kinetic.relaxation_time = eps;
    settings.kinetic.splitting       = Splitting::none;
    return settings;
  }

  /// W1 at t = 0.1 from the means of a run with twice the cells.
  double
  distance_to_finer(Settings settings, const unsigned int cells)
  {
    settings.mesh.cells = {2 * cells};
    Simulation<1> fine(settings);
    fine.advance_to(0.1);
    const std::vector<double> density = fine.density();
    std::vector<double>       means(cells);
    for (std::size_t i = 0; i < density.size(); ++i)
      means[i / 2] += density[i] / 2;
    settings.mesh.cells = {cells};
    return wasserstein_1(solve(settings, 0.1),
                         Measure::from_cell_averages(-2.5, 2.5, means));
  }
} // namespace

TEST(Unsplit, IsOfSecondOrderAtEveryEps)
{
  for (const auto &[start, least_order] :
       {std::pair{InitialDistribution::equilibrium, 1.8},
        {InitialDistribution::isotropic, 1.7}})
    for (const double eps : {1., 0.1, 1e-2, 1e-3, 3e-4, 1e-4, 1e-6, 0.})
      {
        Settings settings = unsplit(chemotaxis(two_bumps), eps);
        settings.kinetic.initial_distribution = start;
        const double error = distance_to_finer(settings, 2000);
        EXPECT_LT(reported("eps = " + rounded(eps), error), 4e-6);
        EXPECT_GT(reported("order",
                           std::log2(distance_to_finer(settings, 1000) /
                                     error)),
                  least_order);
      }
}

TEST(Unsplit, ResolvesNoInitialLayerAndYetHasItsShift)
{
  // The mean velocity is 1/2 - exp(-t/eps), whatever the mesh.
  for (const double eps : {1., 0.02, 1e-3, 0.})
    {
      Settings settings     = unsplit(newtonian("exp(-20*x^2)", 200), eps);
      settings.velocity_law = VelocityLaws::function("0.5");
      settings.kinetic.initial_distribution = InitialDistribution::function;
      settings.kinetic.initial_expression   = "2 - v";
      Simulation<1> simulation(settings);
      simulation.advance_to(1);
      EXPECT_NEAR(simulation.statistics().center.x,
                  0.5 + eps * std::expm1(-1 / eps),
                  1e-5)
        << eps;
    }
}

TEST(Unsplit, TendsToTheMacroscopicSolutionBeforeAndAfterBlowUp)
{
  EXPECT_LT(
    reported(
      "t = 0.1",
      wasserstein_1(solve(unsplit(chemotaxis(two_bumps, 2000), 0), 0.1),
                    reference::chemotaxis(reference::two_bumps, 0.1, 20000))),
    5e-6);

  const Measure exact = reference::chemotaxis(reference::three_bumps, 2);
  for (const Scheme transport : upwind_schemes)
    for (const double eps : {0., 1e-5})
      {
        Settings settings = unsplit(chemotaxis(three_bumps, 1000), eps);
        settings.kinetic.transport = transport;
        const double coarse        = wasserstein_1(solve(settings, 2), exact);
        settings.mesh.cells        = {4000};
        const Measure fine         = solve(settings, 2);
        EXPECT_NEAR(
          std::log2(coarse / reported("t = 2", wasserstein_1(fine, exact))) / 2,
          1,
          0.15);

        // Upwind's viscosity delays the blow-up.
        const double cells = transport == Scheme::upwind ? 2.5 : 1.5;
        // The positions are from cli/test_reference_values.py.
        for (const double place : {-0.32808, 0.62659})
          EXPECT_NEAR(concentration_near(fine, place, 0.1).left,
                      place,
                      cells * 5 / 4000);
      }
}

TEST(Unsplit, JumpsDoNotOvershoot)
{
  for (const double eps : {0., 1e-3, 1e-2})
    {
      Settings settings     = unsplit(newtonian("abs(x + 1) < 0.5"), eps);
      settings.velocity_law = VelocityLaws::function("0.5");
      Simulation<1> simulation(settings);
      for (int k = 1; k <= 20; ++k)
        {
          simulation.advance_to(0.1 * k);
          EXPECT_LT(simulation.statistics().max_density, 1 + 1e-11);
        }
    }
}

// The fluxes for bounded densities must leave Dirac masses their speed.
#include "accuracy/problems.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

TEST(DiracMasses, KeepTheirSpeedInADriftOfAnyStrength)
{
  // The weaker its own field, the wider a mass is smeared. It travels 1000
  // cells.
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : upwind_schemes)
      for (const double jump : {1., 0.3, 0.1, 0.03, 0.01, 1e-3, 0.})
        {
          Settings settings           = on_interval(newtonian("", 2000), -1, 1);
          settings.model              = model;
          settings.potential          = Potentials::newtonian(jump);
          settings.external_potential = "x";
          settings.initial_density.dirac_masses = {{{-0.5}, 1}};
          settings.macroscopic.scheme           = scheme;
          settings.kinetic                      = {0, 2, 2, scheme};
          Simulation<1> simulation(settings);
          simulation.advance_to(1);
          EXPECT_LT(reported(name(scheme) + ", jump " + std::to_string(jump) +
                               ", cells off",
                             std::abs(simulation.statistics().center.x - 0.5) /
                               1e-3),
                    jump >= 0.03 ? 0.02 :
                    jump >= 0.01 ? 0.2 :
                                   1);
        }
}



TEST(DiracMasses, ALightOneKeepsItsSpeedBesideAHeavyOneOnABackground)
{
  // Under -|x|/2 the two close at half their total mass, whatever lies outside
  // them.
  for (const Scheme scheme : upwind_schemes)
    {
      Settings settings = newtonian("0.05*(abs(x) > 1.7)*(abs(x) < 2.4)", 4000);
      settings.initial_density.dirac_masses = {{{-1}, 0.02}, {{1}, 1}};
      settings.macroscopic.scheme           = scheme;
      const Measure result                  = solve(settings, 1);
      EXPECT_NEAR(concentration_near(result, -0.5, 0.1).left, -0.5, 5. / 4000);
      EXPECT_NEAR(concentration_near(result, 0.99, 0.005).left,
                  0.99,
                  5. / 4000);
    }
}



TEST(DiracMasses, KeepTheirCentreThroughMergers)
{
  for (const unsigned int cells : {1000, 1001, 2000, 3000})
    {
      Simulation<1> simulation(newtonian(three_bumps, cells));
      const double  center = simulation.statistics().center.x;
      simulation.advance_to(3);
      EXPECT_LT(reported("cells off",
                         std::abs(simulation.statistics().center.x - center) *
                           cells / 5),
                0.01)
        << cells;
    }
}

// Terms and changes of the mesh that must not change the solution.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

TEST(NeutralTerms, LeaveDiracMassesTheirSpeed)
{
  Settings particles  = chemotaxis(two_bumps, 500);
  particles.model     = Model::particles;
  const Measure exact = solve(particles, 2);

  std::vector<Settings> cases(7, chemotaxis(two_bumps, 500));
  cases[0].mobility               = "(1 + rho^6)/(1 + rho^6)";
  cases[1].mobility               = "1 + 1e-7*exp(-rho)";
  cases[2].mobility               = "1 + 0*rho*t";
  cases[3].pressure               = "1e-13*rho^2";
  cases[4].pressure               = "0*rho";
  cases[5].reaction               = "0*rho";
  cases[6].mobility               = "1 + 0*rho";
  cases[6].mesh.cells             = {125};
  cases[6].mesh.adaptivity.levels = 2;

  // The masses have moved by a hundred cells.
  const double cell = 0.01;
  for (std::size_t k = 0; k < cases.size(); ++k)
    EXPECT_LT(wasserstein_1(solve(cases[k], 2), exact), 2 * cell * exact.mass())
      << k;
}

TEST(NeutralTerms, AMobilityThatVanishesSomewhereHoldsThem)
{
  // Two plateaus of any height rest, as they have no flux.
  for (const char *const mobility :
       {"1 - 1e-8*rho", "1/(1 + 1e-8*rho)", "rho < 1e8"})
    {
      Settings settings                     = chemotaxis("0", 500);
      settings.initial_density.dirac_masses = {{{-0.505}, 0.5}, {{0.505}, 0.5}};
      settings.mobility                     = mobility;
      Simulation<1> simulation(settings);
      simulation.advance_to(2);
      EXPECT_NEAR(std::sqrt(simulation.statistics().variance), 0.505, 0.02)
        << mobility;
    }
}

TEST(NeutralTerms, AdaptivityLeavesASpeciesAtRestBesideCurvedWalls)
{
  const auto check = [](auto                             dimension,
                        const std::shared_ptr<Geometry> &geometry,
                        const unsigned int               levels) {
    Settings settings;
    settings.mesh.geometry    = geometry;
    settings.mesh.boundary    = Boundary::walls;
    settings.mesh.refinements = dimension == 2 ? 1 : 0;
    settings.mesh.adaptivity  = {levels, dimension == 2 ? 5e-4 : 1e-2};
    settings.species          = {{"still", typed("1")},
                                 {"moving", typed("exp(-40*(r^2 - 1.2*x + 0.36))")}};
    settings.species[1].flow  = dimension == 2 ? "1; 0.3" : "1; 0.3; 0";

    Simulation<dimension> simulation(settings);
    const double          mass  = simulation.statistics().mass;
    const std::size_t     cells = simulation.density().size();
    simulation.advance_to(0.4);
    EXPECT_NE(simulation.density().size(), cells);
    EXPECT_NEAR(simulation.statistics().mass / mass, 1, 1e-12);
    for (const double value : simulation.get_vector("still"))
      ASSERT_NEAR(value, 1, 1e-10);
  };
  check(std::integral_constant<int, 2>(), Geometries::ball({0}, 1), 4);
  check(std::integral_constant<int, 2>(), Geometries::shell({0}, 0.4, 1), 3);
  check(std::integral_constant<int, 3>(), Geometries::ball({0}, 1), 3);
}

TEST(HeldDiracMasses, GetAWarningOnlyWhereTheFieldPullsOnThem)
{
  Settings box                     = without_interaction(-1, 1, 32, "0");
  box.potential                    = Potentials::elliptic({});
  box.initial_density.dirac_masses = {{{0.3, 0.1, 2}, 1}};
  Settings disc                    = box;
  disc.mesh.geometry               = Geometries::ball({0}, 1);
  disc.mesh.refinements            = 3;
  Settings kernel                  = disc;
  kernel.potential                 = Potentials::exponential();
  Settings smooth                  = disc;
  smooth.initial_density           = typed("exp(-4*r^2)");
  for (const Settings *const settings : {&box, &disc, &kernel, &smooth})
    {
      Simulation<2> simulation(*settings);
      simulation.advance_to(0.01);
      EXPECT_EQ(has_warned(simulation, "held in place"), settings == &disc);
    }
}

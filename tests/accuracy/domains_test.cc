#include "accuracy/problems.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  Settings
  plane(const std::string &density,
        const double       half_length,
        const unsigned int cells)
  {
    return on_interval(newtonian(density, cells), -half_length, half_length);
  }
} // namespace

TEST(Periodic, ShiftingTheDataShiftsTheResult)
{
  constexpr unsigned int cells = 300;
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : all_schemes)
      for (const auto &potential : {Potentials::newtonian(),
                                    Potentials::morse(1, 2, 0.2, 1),
                                    Potentials::function("-r"),
                                    Potentials::function("exp(-r)"),
                                    Potentials::elliptic()})
        {
          const auto result = [&](const int shift) {
            Settings settings = on_interval(
              chemotaxis("", cells), 0, 2 * M_PI, Boundary::periodic);
            settings.initial_density.expression = {
              "exp(4*cos(x - s) - 4) + exp(9*sin(x - s) - 9)",
              "s = 2*pi/300*" + std::to_string(shift)};
            settings.model              = model;
            settings.potential          = potential;
            settings.macroscopic.scheme = settings.kinetic.transport = scheme;
            settings.time.time_step                                  = 0.01;
            Simulation<1> simulation(settings);
            simulation.advance_to(2);
            std::vector<double> density = simulation.density();
            std::rotate(density.begin(),
                        density.begin() + shift,
                        density.end());
            return Measure::from_cell_averages(0, 2 * M_PI, density);
          };
          EXPECT_LT(wasserstein_1(result(0), result(263)), 1e-9);
        }
}

TEST(Walls, CollectRepelledMass)
{
  for (const Scheme scheme : all_schemes)
    {
      Settings settings =
        on_interval(newtonian("", 2000), -1, 1, Boundary::walls);
      settings.potential                    = Potentials::newtonian(-1);
      settings.initial_density.dirac_masses = {{{0}, 1}};
      settings.macroscopic.scheme           = scheme;
      const Measure result                  = solve(settings, 4);
      EXPECT_NEAR(result.mass(), 1, 1e-12);
      EXPECT_LT(wasserstein_1(result,
                              Measure(
                                {{-1, -1, 0.25}, {-1, 1, 0.5}, {1, 1, 0.25}})),
                5e-3);
    }
}

TEST(Elliptic, TransparentGivesTheRunOfTheKernel)
{
  for (const Model model : {Model::macroscopic, Model::kinetic})
    {
      Settings settings       = chemotaxis(three_bumps, 1000);
      settings.model          = model;
      const Measure by_kernel = solve(settings, 1.5);
      settings.potential =
        Potentials::elliptic({1, 1, EllipticEquation::Condition::transparent});
      EXPECT_LT(wasserstein_1(solve(settings, 1.5), by_kernel), 2e-5);
    }
}

TEST(ExternalPotential, MovesTheCentreInBothMeshModels)
{
  // Interaction does not move the centre, so c' = -c, or eps c'' + c' = -c.
  Settings settings           = newtonian("exp(-30*(x - 0.5)^2)", 4000);
  settings.external_potential = "-x^2/2";
  Simulation<1> macroscopic(settings);
  macroscopic.advance_to(1);
  EXPECT_NEAR(macroscopic.statistics().center.x, 0.5 * std::exp(-1), 1e-5);

  settings.model   = Model::kinetic;
  settings.kinetic = {0.25, 2, 2.7};
  settings.mesh    = {{-2.5}, {2.5}, {2000}, Boundary::walls};
  Simulation<1> kinetic(settings);
  kinetic.advance_to(0.3);
  EXPECT_NEAR(kinetic.statistics().center.x,
              0.5 * (1 + 2 * 0.3) * std::exp(-2 * 0.3),
              1e-5);
}

TEST(Plane, KellerSegelHasItsSecondMomentRate)
{
  for (const double mass : {4 * M_PI, 12 * M_PI})
    {
      Settings settings                   = plane("exp(-2*r^2)", 3, 192);
      settings.initial_density.total_mass = mass;
      settings.diffusion.coefficient      = 1;
      Simulation<2> simulation(settings);
      const double  before = simulation.statistics().variance;
      simulation.advance_to(0.03);
      const double rate = (simulation.statistics().variance - before) / 0.03;
      EXPECT_LT(reported("relative error",
                         std::abs(rate / (4 - mass / (2 * M_PI)) - 1)),
                0.01);
    }
}

TEST(Plane, TwoDiracsOnAnObliqueLineCloseAtSpeedM)
{
  for (const Scheme scheme : {Scheme::upwind, Scheme::second_order})
    {
      Settings settings                     = plane("", 0.75, 150);
      settings.potential                    = Potentials::function("-r");
      settings.initial_density.dirac_masses = {{{-0.4, -0.3}, 1},
                                               {{0.4, 0.3}, 2}};
      settings.macroscopic.scheme           = scheme;
      Simulation<2> simulation(settings);
      simulation.advance_to(0.2);

      // The masses are on either side of x = 0.05.
      std::array<double, 2>       masses  = {};
      std::array<Position, 2>     moments = {};
      const std::vector<double>   density = simulation.density();
      const std::vector<Position> centers = simulation.cell_centers();
      for (std::size_t i = 0; i < density.size(); ++i)
        {
          const int side = centers[i].x < 0.05 ? 0 : 1;
          masses[side] += density[i];
          moments[side].x += density[i] * centers[i].x;
          moments[side].y += density[i] * centers[i].y;
        }
      EXPECT_NEAR(moments[1].x / masses[1] - moments[0].x / masses[0],
                  0.8 * (1 - 3 * 0.2),
                  2e-3);
      EXPECT_NEAR(moments[1].y / masses[1] - moments[0].y / masses[0],
                  0.6 * (1 - 3 * 0.2),
                  2e-3);
    }
}

TEST(Plane, DiagonalMotionStaysPositiveAtTheLimit)
{
  for (const Scheme scheme : {Scheme::upwind, Scheme::second_order})
    {
      Settings settings                     = plane("", 1, 40);
      settings.potential                    = Potentials::newtonian(0);
      settings.external_potential           = "x + y";
      settings.initial_density.dirac_masses = {{{-0.725, -0.725}, 1}};
      settings.macroscopic.scheme           = scheme;
      settings.time.cfl_number              = 1;
      settings.output.observers = {at_every_step([](const Solution &solution) {
        EXPECT_GE(solution.statistics().min_density, 0);
      })};
      Simulation<2> simulation(settings);
      simulation.advance_to(0.5);
      EXPECT_EQ(simulation.step(), scheme == Scheme::upwind ? 20U : 40U);

      // Nothing compresses this mass, so it gets the limiter that cannot
      // overshoot, which keeps its place to a fraction of a cell only.
      const double slip = scheme == Scheme::upwind ? 1e-6 : 0.05 / 4;
      EXPECT_NEAR(simulation.statistics().center.x, -0.225, slip);
      EXPECT_NEAR(simulation.statistics().center.y, -0.225, slip);
    }
}

TEST(Plane, DataThatDependOnOneAxisGiveTheLinesResult)
{
  for (const Boundary boundary : {Boundary::walls, Boundary::periodic})
    for (const int axis : {0, 1})
      {
        Settings settings =
          on_interval(newtonian("exp(-10*(x - 2)^2) + exp(-5*x^2)", 100),
                      -2.5,
                      2.5,
                      boundary);
        settings.potential      = Potentials::elliptic();
        settings.time.time_step = 0.01;
        const Measure on_line   = solve(settings, 2);

        settings.initial_density.expression =
          axis == 0 ? settings.initial_density.expression :
                      "exp(-10*(y - 2)^2) + exp(-5*y^2)";
        settings.mesh.cells = {axis == 0 ? 100U : 3U, axis == 0 ? 3U : 100U};
        Simulation<2> simulation(settings);
        simulation.advance_to(2);
        std::vector<double> section(100);
        for (std::size_t i = 0; i < section.size(); ++i)
          section[i] = simulation.density()[axis == 0 ? i : 3 * i];
        EXPECT_LT(wasserstein_1(
                    on_line, Measure::from_cell_averages(-2.5, 2.5, section)),
                  1e-7);
      }
}

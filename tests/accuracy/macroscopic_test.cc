#include "accuracy/problems.h"
#include "accuracy/reference.h"
#include "base/text.h"

#include <gtest/gtest.h>

#include <cmath>
#include <map>

using namespace problems;

namespace
{
  double
  chemotaxis_error(
    const Scheme                 scheme,
    const unsigned int           cells,
    const double                 time,
    const VelocityDiscretization velocity = VelocityDiscretization::volpert)
  {
    static const std::map<double, Measure> exact = {
      {0.1, reference::chemotaxis(reference::two_bumps, 0.1, 40000)},
      {1.2, reference::chemotaxis(reference::two_bumps, 1.2)}};
    Settings settings    = chemotaxis(two_bumps, cells);
    settings.macroscopic = {scheme, velocity};
    return reported(name(scheme) + ", " + std::to_string(cells) +
                      " cells, t = " + rounded(time),
                    wasserstein_1(solve(settings, time), exact.at(time)));
  }
} // namespace

// The positions in these tests are not from the paper, which gives none. They
// are derived in cli/test_reference_values.py, and agree with reference.cc.
TEST(Reference, HasTheIndependentlyComputedDiracMasses)
{
  const Measure measure = reference::chemotaxis(reference::three_bumps, 2);
  EXPECT_NEAR(measure.mass(), three_bumps_mass, 1e-7);
  EXPECT_NEAR(concentration_near(measure, -0.33, 0.01).left, -0.32808, 1e-5);
  EXPECT_NEAR(concentration_near(measure, 0.63, 0.01).left, 0.62659, 1e-5);
}

TEST(Macroscopic, MeetsTheErrorTable)
{
  // The measured errors that doc/verification.md lists; they must not grow.
  const std::array<std::array<double, 3>, 3> table = {
    {{1.2e-3, 5.3e-3, 2.6e-3},
     {3.9e-4, 3.1e-3, 1.6e-3},
     {1.4e-5, 2.9e-3, 1.4e-3}}};
  for (std::size_t s = 0; s < all_schemes.size(); ++s)
    for (int column = 0; column < 3; ++column)
      EXPECT_LE(chemotaxis_error(all_schemes[s],
                                 column == 2 ? 2000 : 1000,
                                 column == 0 ? 0.1 : 1.2),
                1.1 * table[s][column]);
}

TEST(Macroscopic, PointwiseVelocityStalls)
{
  // The figures are the measured errors that doc/verification.md lists.
  const auto error = [](const unsigned int cells, const double time) {
    return chemotaxis_error(
      Scheme::lax_friedrichs, cells, time, VelocityDiscretization::pointwise);
  };
  EXPECT_LE(error(1000, 0.1), 1.2 * 1.2e-3);
  EXPECT_NEAR(error(1000, 1.2), 9.0e-2, 0.9e-2);
  EXPECT_NEAR(error(2000, 1.2), 9.3e-2, 0.9e-2);
  EXPECT_GT(error(8000, 1.2), 8e-2);
}

TEST(Macroscopic, IsOfFirstOrderAfterBlowUp)
{
  for (const Scheme scheme : all_schemes)
    {
      const double coarse = chemotaxis_error(scheme, 1000, 1.2);
      for (const unsigned int factor : {2, 4, 8})
        EXPECT_NEAR(std::log(coarse /
                             chemotaxis_error(scheme, 1000 * factor, 1.2)) /
                      std::log(factor),
                    1,
                    0.15)
          << factor;
    }
}

TEST(Macroscopic, IsOfSecondOrderBeforeBlowUp)
{
  for (const unsigned int cells : {500, 1000, 2000})
    EXPECT_GT(std::log2(chemotaxis_error(Scheme::second_order, cells, 0.1) /
                        chemotaxis_error(Scheme::second_order, 2 * cells, 0.1)),
              1.85)
      << cells;
}

TEST(Macroscopic, PutsDiracMassesWhereTheyBelong)
{
  struct Case
  {
    Settings                               settings;
    double                                 time;
    std::vector<std::pair<double, double>> diracs;
  };
  // Positions and masses are from cli/test_reference_values.py.
  constexpr unsigned int  cells = 4000;
  const std::vector<Case> cases = {
    {chemotaxis(two_bumps, cells),
     1.2,
     {{-0.35422, 0.5575}, {0.35422, 0.5575}}},
    {chemotaxis(three_bumps, cells),
     1,
     {{-0.64323, 0.545}, {-0.21768, 0.312}, {0.98093, 0.553}}},
    {chemotaxis(three_bumps, cells), 2, {{-0.32808, 0.878}, {0.62659, 0.560}}},
    {chemotaxis(three_bumps, cells), 3, {{-0.00421, 1.438}}},
    {newtonian(three_bumps, cells), 3, {{0.09744, 1.438}}}};
  for (Case test : cases)
    for (const Scheme scheme : all_schemes)
      {
        test.settings.macroscopic.scheme = scheme;
        const Measure measure            = solve(test.settings, test.time);
        for (const auto &[position, mass] : test.diracs)
          {
            // Viscosity delays blow-up, and so shifts the masses by O(dx).
            EXPECT_NEAR(concentration_near(measure, position, 0.015).left,
                        position,
                        (scheme == Scheme::lax_friedrichs ? 1.5 : 1) * 5 /
                          cells);
            EXPECT_NEAR(concentration_near(measure, position, 0.015).mass,
                        mass,
                        5e-3);
          }
      }
}

TEST(Macroscopic, CollapsesABox)
{
  for (const Scheme scheme : all_schemes)
    {
      Settings settings           = newtonian("0.5*(abs(x) < 1)", 2000);
      settings.macroscopic.scheme = scheme;
      const double dx             = 2.5e-3;
      EXPECT_LT(reported(name(scheme),
                         wasserstein_1(solve(settings, 1),
                                       Measure({{-0.5, 0.5, 1}}))),
                dx);
      EXPECT_LT(wasserstein_1(solve(settings, 2.5), Measure({{0, 0, 1}})),
                2 * dx);
    }
}

TEST(Macroscopic, SpreadsARepulsiveDirac)
{
  for (const Scheme scheme : all_schemes)
    for (const unsigned int cells : {2000, 2001})
      {
        Settings settings                     = newtonian("", cells);
        settings.velocity_law                 = VelocityLaws::linear(-1);
        settings.initial_density.dirac_masses = {{{0}, 1}};
        settings.macroscopic.scheme           = scheme;
        // A first-order scheme has the error dx ln(1/dx) in a centred fan.
        const double dx = 5. / cells;
        EXPECT_LT(reported(name(scheme),
                           wasserstein_1(solve(settings, 1),
                                         Measure({{-0.5, 0.5, 1}}))),
                  scheme == Scheme::second_order ? dx :
                                                   dx * std::log(1 / dx) / 2);
      }
}

TEST(Macroscopic, MovesTwoDiracs)
{
  for (const Scheme scheme : all_schemes)
    {
      Settings settings;
      settings.mesh.cells                   = {4000};
      settings.initial_density.dirac_masses = {{{-0.5}, 1}, {{0.5}, 2}};
      settings.macroscopic.scheme           = scheme;
      const double  distance                = std::log(M_E - 3 * 0.8 / 2);
      const Measure measure                 = solve(settings, 0.8);
      EXPECT_NEAR(concentration_near(measure, -0.1, 0.2).left,
                  1. / 6 - distance * 2 / 3,
                  5. / 4000);
      EXPECT_NEAR(concentration_near(measure, 0.3, 0.2).left,
                  1. / 6 + distance / 3,
                  5. / 4000);
    }
}

TEST(Macroscopic, SettlesOnTheMorseEquilibriumWithoutJitter)
{
  for (const Scheme scheme : {Scheme::upwind, Scheme::second_order})
    {
      Settings settings  = on_interval(newtonian("exp(-2*x^2)", 800), -4, 4);
      settings.potential = Potentials::morse();
      settings.initial_density.total_mass = 1;
      settings.macroscopic.scheme         = scheme;
      Simulation<1> simulation(settings);
      simulation.advance_to(3000);
      const Measure settled = simulation.measure();
      EXPECT_LT(reported(name(scheme),
                         wasserstein_1(settled, morse_equilibrium())),
                2e-4);
      simulation.advance_to(3001);
      EXPECT_LT(wasserstein_1(settled, simulation.measure()), 1e-7);
    }
}

// For W = -|x|/2 the cumulative mass solves a scalar conservation law, and a
// Dirac mass is a Riemann problem.
TEST(Macroscopic, FindsEntropySolutionsForRoughLaws)
{
  const std::vector<std::pair<std::string, Measure>> cases = {
    {"-sign(u)", Measure({{-1, -1, 0.5}, {1, 1, 0.5}})},
    {"max(u, 0)", Measure({{0.125, 0.125, 1}})},
    {"if(u > 0.2, 1, -0.5)", Measure({{-0.05, -0.05, 1}})},
    // The hull of A = u |u|/2 on [-1/2, 1/2] is tangent at u = (1 - sqrt 2)/2.
    {"abs(u)",
     Measure({{(M_SQRT2 - 1) / 2, (M_SQRT2 - 1) / 2, M_SQRT1_2},
              {(M_SQRT2 - 1) / 2, 0.5, 1 - M_SQRT1_2}})}};
  for (const auto &[law, exact] : cases)
    for (const Scheme scheme : all_schemes)
      {
        Settings settings                     = newtonian("", 1000);
        settings.velocity_law                 = VelocityLaws::function(law);
        settings.initial_density.dirac_masses = {{{0}, 1}};
        settings.macroscopic.scheme           = scheme;
        const double coarse = wasserstein_1(solve(settings, 1), exact);
        settings.mesh.cells = {8000};
        // A contact discontinuity converges like sqrt(dx).
        EXPECT_LT(wasserstein_1(solve(settings, 1), exact), coarse / 2.5)
          << law;
      }
}

TEST(Macroscopic, RepulsiveLogarithmInATrapGivesTheSemicircle)
{
  Settings settings                   = newtonian("exp(-4*x^2)", 400);
  settings.potential                  = Potentials::function("ln(r)");
  settings.external_potential         = "-x^2/2";
  settings.initial_density.total_mass = 1;
  const Measure semicircle            = sampled(
    [](const double x) { return std::sqrt(2 - x * x); }, -M_SQRT2, M_SQRT2, 1);
  EXPECT_LT(reported("W1", wasserstein_1(solve(settings, 6), semicircle)),
            1e-3);
}

TEST(Macroscopic, LaxFriedrichsIsThePapersCorrectedScheme)
{
  constexpr std::size_t n        = 120;
  const double          dx       = 5. / n;
  const double          dt       = 0.4 * dx;
  Settings              settings = chemotaxis(three_bumps, n);
  settings.macroscopic           = {Scheme::lax_friedrichs,
                                    VelocityDiscretization::volpert,
                                    1.1};
  settings.velocity_law          = VelocityLaws::function("u + u^2/2");
  settings.time.time_step        = dt;
  Simulation<1> simulation(settings);

  std::vector<double> rho = simulation.density();
  for (int step = 0; step < 50; ++step)
    {
      std::vector<double> u(n);
      for (std::size_t i = 0; i < n; ++i)
        for (std::size_t k = 0; k < n; ++k)
          u[i] += rho[k] *
                  (std::exp(-std::abs(i + 1. - k) * dx) -
                   std::exp(-std::abs(i - 1. - k) * dx)) /
                  4;
      std::vector<double> flux(n + 1);
      for (std::size_t i = 0; i + 1 < n; ++i)
        {
          const double mean =
            (u[i] + u[i + 1]) / 2 +
            (u[i] * u[i] + u[i] * u[i + 1] + u[i + 1] * u[i + 1]) / 6;
          flux[i + 1] =
            mean * (rho[i] + rho[i + 1]) / 2 - 1.1 * (rho[i + 1] - rho[i]) / 2;
        }
      for (std::size_t i = 0; i < n; ++i)
        rho[i] -= dt / dx * (flux[i + 1] - flux[i]);
    }
  simulation.advance_to(50 * dt);
  EXPECT_EQ(simulation.step(), 50U);
  EXPECT_LT(wasserstein_1(simulation.measure(),
                          Measure::from_cell_averages(-2.5, 2.5, rho)),
            1e-13);
}

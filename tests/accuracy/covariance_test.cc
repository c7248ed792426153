// A result must not depend on where the mesh lies, on its units, on the shape
// of its cells, or on how much of it is empty.
#include "accuracy/problems.h"
#include "base/text.h"

#include <gtest/gtest.h>

#include <cmath>
#include <regex>

using namespace problems;

namespace
{
  /// The place x of the plain problem is at origin + length x, and so on.
  struct Units
  {
    double origin = 0;
    double length = 1;
    double time   = 1;
    double mass   = 1;

    /// Empty cells that are added at each end.
    std::array<unsigned int, 2> padding = {};
  };

  constexpr unsigned int n_cells = 400;
  constexpr double       dx      = 8. / n_cells;

  /// A random problem on [-4, 4] whose mass stays well inside, in those @p
  /// units.
  Settings
  problem(const unsigned int seed, const Model model, const Units &units)
  {
    std::mt19937 random(seed);
    const auto   number = [&](const double lower, const double upper) {
      return "(" + to_text(uniform(random, lower, upper)) + ")";
    };
    const double speed    = units.length / units.time;
    const double height   = speed * units.length / units.mass;
    const auto   in_units = [&](const std::string &formula,
                              const double       factor,
                              const double       origin) {
      return to_text(factor) + "*(" +
             std::regex_replace(formula,
                                std::regex("X"),
                                "((x - (" + to_text(origin) + "))/" +
                                  to_text(units.length) + ")") +
             ")";
    };

    Settings settings;
    settings.model = model;
    settings.mesh  = {
       {units.origin - units.length * (4 + units.padding[0] * dx)},
       {units.origin + units.length * (4 + units.padding[1] * dx)},
       {n_cells + units.padding[0] + units.padding[1]}};

    const double range = uniform(random, 0.3, 1.5);
    const std::vector<std::shared_ptr<Potential>> potentials = {
      Potentials::newtonian(height / units.length),
      Potentials::exponential(2 * height / units.length, range * units.length),
      Potentials::morse(
        height, 2 * units.length, height / 2, range * units.length),
      Potentials::function(in_units("exp(-X^2) + 0.2*X*exp(-X^2)", height, 0)),
      Potentials::function(
        in_units("exp(X)/(1 + exp(X))^2 + exp(-3*abs(X))/4", height, 0))};
    settings.potential = potentials[seed % potentials.size()];

    const std::vector<std::string> laws = {
      "U", "tanh(3*U)", "-tanh(U)", "sin(4*U)/2"};
    settings.velocity_law =
      VelocityLaws::function(to_text(speed) + "*(" +
                             std::regex_replace(laws[random() % laws.size()],
                                                std::regex("U"),
                                                "(u/" + to_text(speed) + ")") +
                             ")");
    if (random() % 2 == 0)
      settings.external_potential =
        in_units("sin(2*X)/8", speed * units.length, units.origin);

    const std::string bump = number(-1, 1);
    const std::string box  = number(-1, 1);
    settings.initial_density.expression =
      in_units("exp(-10*(X - " + bump + ")^2) + (abs(X - " + box + ") < 0.3)",
               1,
               units.origin);
    settings.initial_density.total_mass = units.mass;

    settings.macroscopic.scheme = settings.kinetic.transport =
      all_schemes[1 + random() % 2];
    settings.kinetic.relaxation_time = 0.01 * units.time;
    settings.kinetic.maximum_speed   = 1.5 * speed;
    settings.particles               = {500, 1e-7 * units.mass * units.length};
    settings.time.time_step =
      model == Model::particles ? 0 : 0.005 * units.time;
    settings.time.end_time = units.time;
    return settings;
  }

  /// The result at t = 1, in the units of the plain problem.
  Measure
  solve_in(const unsigned int seed, const Model model, const Units &units)
  {
    std::vector<Measure::Piece> pieces =
      solve(problem(seed, model, units), units.time).pieces();
    for (auto &[left, right, mass] : pieces)
      {
        left  = (left - units.origin) / units.length;
        right = (right - units.origin) / units.length;
        mass /= units.mass;
      }
    return Measure(pieces);
  }

  void
  expect_same_results(const std::function<Units(std::mt19937 &)> &draw_units,
                      const double                                on_mesh)
  {
    for (unsigned int seed = 0; seed < 10; ++seed)
      for (const Model model :
           {Model::macroscopic, Model::kinetic, Model::particles})
        {
          std::mt19937 random(seed + 1000);
          EXPECT_LT(wasserstein_1(solve_in(seed, model, {}),
                                  solve_in(seed, model, draw_units(random))),
                    model == Model::particles ? 1e-6 : on_mesh)
            << "seed " << seed << ", model " << static_cast<int>(model);
        }
  }

  /// The centre, the variance and the energy after a while, in the plane.
  Statistics
  plane_result(Settings                         settings,
               const std::vector<unsigned int> &cells,
               const std::vector<double>       &lower,
               const std::vector<double>       &upper)
  {
    settings.mesh = {lower, upper, cells};
    Simulation<2> simulation(settings);
    simulation.advance_to(0.2);
    return simulation.statistics();
  }
} // namespace



TEST(Covariance, UnderAShift)
{
  // Places near 1e6 are rounded by 1e-10, which differences over a cell
  // magnify.
  expect_same_results(
    [](std::mt19937 &random) { return Units{uniform(random, -1e6, 1e6)}; },
    1e-7);
}



TEST(Covariance, UnderAChangeOfUnits)
{
  expect_same_results(
    [](std::mt19937 &random) {
      const auto power = [&] { return std::pow(10., uniform(random, -9, 9)); };
      return Units{0, power(), power(), power()};
    },
    1e-9);
}



TEST(Covariance, UnderPadding)
{
  expect_same_results(
    [](std::mt19937 &random) {
      return Units{0,
                   1,
                   1,
                   1,
                   {static_cast<unsigned int>(random() % 100),
                    static_cast<unsigned int>(random() % 50000)}};
    },
    1e-9);
}



TEST(Covariance, InThePlane)
{
  for (unsigned int seed = 0; seed < 6; ++seed)
    {
      std::mt19937     random(seed);
      const std::array potentials = {Potentials::newtonian(),
                                     Potentials::exponential(3, 0.7),
                                     Potentials::function("-r")};
      const double     shift      = uniform(random, -1e4, 1e4);
      Settings         settings;
      settings.potential                  = potentials[seed % 3];
      settings.macroscopic.scheme         = all_schemes[1 + seed % 2];
      settings.time.time_step             = 0.002;
      settings.initial_density.expression = "exp(-6*(x - 0.2)^2 - 9*y^2)";
      const Statistics plain = plane_result(settings, {64, 64}, {-2.4}, {2.4});

      const Statistics padded =
        plane_result(settings, {96, 80}, {-2.4, -3.6}, {4.8, 2.4});
      EXPECT_NEAR(padded.variance, plain.variance, 1e-9) << seed;
      EXPECT_NEAR(padded.energy, plain.energy, 1e-9) << seed;

      // Stretched cells differ by the error of the coarser axis, here of 0.075.
      const Statistics stretched =
        plane_result(settings, {64, 384}, {-2.4}, {2.4});
      EXPECT_NEAR(stretched.variance,
                  plain.variance,
                  seed % 2 == 0 ? 0.075 / 20 : 0.075 * 0.075 / 5)
        << seed;

      settings.initial_density.expression = {
        "exp(-9*(x - s)^2 - 6*(y - 0.2)^2)", "s = " + to_text(shift)};
      const Statistics turned = plane_result(
        settings, {64, 64}, {shift - 2.4, -2.4}, {shift + 2.4, 2.4});
      EXPECT_NEAR(turned.variance, plain.variance, 1e-8) << seed;
      EXPECT_NEAR(turned.center.y, plain.center.x, 1e-8) << seed;
    }
}



TEST(LongDomain, ParticlesSeeAShortKernel)
{
  // The gap obeys d' = -4 d exp(-d^2), so Ei(d^2) falls at the rate 8.
  for (const double half_length : {2.5, 1e4, 1e8})
    for (const double far : {0., std::min(0.8 * half_length, 1e6)})
      {
        Settings settings =
          on_interval(newtonian(""), -half_length, half_length);
        settings.model     = Model::particles;
        settings.potential = Potentials::function("exp(-x^2)");
        settings.initial_density.dirac_masses = {{{-0.5}, 1}, {{0.5}, 1}};
        if (far > 10)
          settings.initial_density.dirac_masses.push_back({{far}, 1});
        Simulation<1> simulation(settings);
        simulation.advance_to(0.5);
        // cli/test_reference_values.py solves for the gap.
        EXPECT_NEAR(simulation.measure().pieces()[1].left, 0.2531882 / 2, 1e-6)
          << half_length << ", " << far;
        EXPECT_TRUE(simulation.warnings().empty());
      }
}



TEST(LongDomain, ParticlesSeeTheInitialDensity)
{
  // Cutting a Gaussian into N pieces takes about 0.1/N from its variance.
  for (const double half_length : {10., 1e5, 1e9})
    {
      Settings settings =
        on_interval(newtonian("exp(-(x - 1)^2)"), -half_length, half_length);
      settings.model              = Model::particles;
      settings.particles.count    = 20000;
      const Statistics statistics = Simulation<1>(settings).statistics();
      EXPECT_NEAR(statistics.mass, std::sqrt(M_PI), 1e-8) << half_length;
      EXPECT_NEAR(statistics.center.x, 1, 1e-6) << half_length;
      EXPECT_NEAR(statistics.variance, 0.5, 1e-5) << half_length;
    }
}



TEST(LongDomain, ParticlesSeeTheExternalPotential)
{
  Settings settings                     = on_interval(newtonian(""), -1e5, 1e5);
  settings.model                        = Model::particles;
  settings.initial_density.dirac_masses = {{{2}, 1}};

  // x' = -sin x, so tan(x/2) falls like exp(-t).
  settings.external_potential = "cos(x)";
  EXPECT_NEAR(solve(settings, 2).pieces()[0].left,
              2 * std::atan(std::tan(1) * std::exp(-2)),
              1e-6);

  settings.external_potential = "x - tanh(50*(x - 4))";
  EXPECT_NEAR(solve(settings, 5).pieces()[0].left,
              4 - std::acosh(std::sqrt(50.)) / 50,
              1e-6);

  settings.external_potential = "-abs(x)";
  EXPECT_NEAR(solve(settings, 2.1).pieces()[0].left, 0, 1e-6);

  settings.external_potential = "x - (x > 3)";
  EXPECT_TRUE(
    mentions(refusal([&] { solve(settings, 3); }), "U jumps near x = 3"));
}



TEST(LongDomain, ParticlesIgnoreHowSteepThePotentialsGrowFarAway)
{
  // x' = x - x^3 gives x^-2 = 1 + (x_0^-2 - 1) exp(-2 t), for a place or for a
  // gap.
  const auto exact = [](const double start) {
    return 1 / std::sqrt(1 + (1 / (start * start) - 1) * std::exp(-2));
  };
  Settings settings                     = on_interval(newtonian(""), -3e4, 3e4);
  settings.model                        = Model::particles;
  settings.external_potential           = "x^2/2 - x^4/4";
  settings.initial_density.dirac_masses = {{{0.3}, 1}};
  EXPECT_NEAR(solve(settings, 1).pieces()[0].left, exact(0.3), 1e-6);

  settings.external_potential           = "0";
  settings.potential                    = Potentials::function("x^2/2 - x^4/4");
  settings.initial_density.dirac_masses = {{{-0.25}, 0.5}, {{0.25}, 0.5}};
  EXPECT_NEAR(2 * solve(settings, 1).pieces().back().left, exact(0.5), 1e-6);
}

// Fronts that invade an unstable empty state, against the wave of Ablowitz and
// Zeppetella: y = (1 + exp(k (x - 5 k D t)))^-2 solves y_t = D y'' + 6 D k^2 y
// (1 - y). Its integral from a far x = -L on is L + 5 k D t - 1/k.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  /// With k = 1/2 and D = 2. Errors ahead of it grow by exp(3 t).
  constexpr const char *wave_profile = "1/(1 + exp(x/2))^2";
  constexpr double      wave_time    = 14;
  constexpr double      wave_mass    = 30 + 5 * wave_time - 2;

  Settings
  fisher_wave(const unsigned int cells)
  {
    Settings settings = without_interaction(-30, 130, cells, wave_profile);
    settings.diffusion.coefficient = 2;
    settings.reaction              = "3*rho*(1 - rho)";
    settings.time.end_time         = wave_time;
    return settings;
  }
} // namespace

TEST(Fronts, HaveTheirSpeedWithEveryMethod)
{
  auto methods = with_each_method(fisher_wave(640));
  methods.emplace_back("adaptive", fisher_wave(40))
    .second.mesh.adaptivity.levels = 4;
  methods.emplace_back("stiff diffusion", fisher_wave(2560));
  methods.emplace_back("fixed step", fisher_wave(640)).second.time.time_step =
    0.02;
  for (const auto &[method, settings] : methods)
    EXPECT_NEAR(solve(settings, wave_time).mass(), wave_mass, 0.15) << method;
}

TEST(Fronts, HaveTheirSpeedIn2D)
{
  Settings strip          = fisher_wave(640);
  strip.mesh.lower_corner = {-30, 0};
  strip.mesh.upper_corner = {130, 1};
  strip.mesh.cells        = {640, 8};
  Simulation<2> simulation(strip);
  simulation.advance_to(wave_time);
  EXPECT_NEAR(simulation.statistics().mass, wave_mass, 0.15);
}

TEST(Fronts, OfTwoSpeciesThatFeedEachOtherHaveTheirSpeed)
{
  // Neither grows by itself. While they are equal, each is the wave.
  Settings settings              = fisher_wave(640);
  settings.reaction              = "0";
  settings.diffusion.coefficient = 0;
  settings.initial_density       = {};
  settings.potential             = Settings().potential;
  for (const auto &[name, reaction] :
       {std::pair{"a", "3*b*(1 - a)"}, {"b", "3*a*(1 - b)"}})
    {
      Settings::Species &species         = settings.species.emplace_back();
      species.name                       = name;
      species.initial_density.expression = wave_profile;
      species.diffusion.coefficient      = 2;
      species.reaction                   = reaction;
    }
  for (const auto &[method, both] : with_each_method(settings))
    EXPECT_NEAR(solve(both, wave_time).mass() / 2, wave_mass, 0.15) << method;
}

TEST(Fronts, OfASignalHaveTheirSpeed)
{
  Settings settings      = without_interaction(-30, 130, 1280, "1");
  settings.time.end_time = wave_time;
  Settings::Signal &signal =
    (settings.signals = {signal_with("3*S*(1 - S)")})[0];
  signal.diffusivity   = 2;
  signal.initial_value = wave_profile;
  for (const auto &[method, with_method] : with_each_method(settings))
    {
      Simulation<1> simulation(with_method);
      simulation.advance_to(wave_time);
      EXPECT_NEAR(integral_of(simulation, "S"), wave_mass, 0.15) << method;
    }
}

TEST(Fronts, HaveTheirSpeedIfTheyStartLate)
{
  // Nothing acts but diffusion at first, which the other methods take well.
  Settings late = fisher_wave(640);
  late.reaction = "3*rho*(1 - rho)*(t > 0.01)";
  for (const auto &[method, settings] : with_each_method(late))
    EXPECT_NEAR(solve(settings, wave_time).mass(), wave_mass, 0.15) << method;
}

TEST(Fronts, ATinyValueGrowsAtItsRateBesideALargeOne)
{
  // The logistic curve reaches 1/2 from 1e-9 at this time.
  const double time     = std::log(1e9);
  Settings     settings = without_interaction(0, 1, 100, "x < 0.5 ? 1 : 1e-9");
  settings.reaction     = "rho*(1 - rho)";
  Settings::Signal &signal = (settings.signals = {signal_with("S*(1 - S)")})[0];
  signal.diffusivity       = 0;
  signal.initial_value     = settings.initial_density.expression;
  settings.time.end_time   = time;
  for (const Model model : {Model::macroscopic, Model::kinetic})
    {
      settings.model                 = model;
      settings.kinetic.maximum_speed = 1e-15;
      Simulation<1> simulation(settings);
      simulation.advance_to(time);
      EXPECT_NEAR(integral_of(simulation, "S"), 0.75, 4e-3);
      EXPECT_NEAR(simulation.statistics().mass, 0.75, 4e-3);
    }
}

TEST(Fronts, GetAWarningOnlyIfNarrowerThanTheCells)
{
  for (const unsigned int cells : {100, 640})
    {
      Simulation<1> simulation(fisher_wave(cells));
      simulation.advance_to(1);
      EXPECT_EQ(has_warned(simulation, "wrong speed"), cells == 100);
    }
}

TEST(Fronts, KeepLongStepsWhereErrorsCannotGrowMuch)
{
  Settings settings           = fisher_wave(640);
  settings.time.end_time      = 1;
  settings.macroscopic.scheme = Scheme::high_order;
  Simulation<1> simulation(settings);
  simulation.advance_to(1);
  EXPECT_TRUE(simulation.warnings().empty());
  EXPECT_NEAR(simulation.statistics().mass, 33, 1e-3);
}

// Terms in t that samples at the ends of long steps would miss.

#include <coalesce/terms/term.h>

#include "accuracy/geometries.h"
#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  /// Each way to take steps, from the density 1 on the unit interval. The
  /// kinetic steps are as long as the others.
  std::vector<std::pair<std::string, Settings>>
  at_rest()
  {
    const Settings settings = without_interaction(0, 1, 100, "1");
    auto           methods  = with_each_method(settings);

    Settings &kinetic = methods.emplace_back("kinetic", settings).second;
    kinetic.model     = Model::kinetic;
    kinetic.kinetic.maximum_speed = 0.01;

    Settings &adaptive = methods.emplace_back("adaptive", settings).second;
    adaptive.mesh.adaptivity.levels = 1;
    return methods;
  }

  /// Each has the integral 1 over the unit interval and the first 50 units of
  /// time.
  const std::vector<std::string> short_events = {
    "sin(pi*t)^2/25",
    "exp(-((t - 7.3)/0.002)^2)/(0.002*sqrt(pi))",
    "(t > 31)*2*x*(t < 31.01)*100",
    "t/2 - floor(t/2) > 0.99 ? 2 : 0",
    "2*x*max(0, 100 - 1e4*abs(t - 12.5))",
    "1e6*(t > 40)*(t < 40 + 1e-6)",
    "(1 + 0.04*cos(2*pi*t))/50",
    "(1 - cos(2*pi*(t - x)))/50",
    "exp(-((t - 20.2 - x/50)/0.01)^2)/(0.01*sqrt(pi))",
    "(t > 7.1 + 1e-9*x)*(t < 7.11 + 1e-9*x)*100",
    "exp(-((t - 3.3 - 0*rho)/0.004)^2)/(0.004*sqrt(pi))"};
} // namespace

TEST(TimeDependence, NoReactionIsSteppedOver)
{
  for (auto &[method, settings] : at_rest())
    for (const std::string &rate : short_events)
      {
        settings.reaction = rate;
        EXPECT_NEAR(solve(settings, 50).mass(), 2, 5e-3)
          << method << ": " << rate;
      }
}

TEST(TimeDependence, NoSourceOfASignalIsSteppedOver)
{
  for (auto &[method, settings] : at_rest())
    for (const std::string &rate : short_events)
      {
        settings.signals = {signal_with(rate)};
        Simulation<1> simulation(settings);
        simulation.advance_to(50);
        EXPECT_NEAR(integral_of(simulation, "S"), 1, 1e-2)
          << method << ": " << rate;
      }
}

TEST(TimeDependence, NoPulseInSpaceAndTimeIsSteppedOver)
{
  // A cone over a disc in x and t, which is eight cells wide.
  Settings settings = without_interaction(0, 1, 400, "1");
  settings.reaction = "max(1 - 100*sqrt((t - 6.1)^2 + (x - 0.2)^2), 0)*3e4/pi";
  EXPECT_NEAR(solve(settings, 20).mass(), 2, 1e-2);
}

TEST(TimeDependence, AGustMovesABumpByItsIntegral)
{
  Settings bump = without_interaction(-2, 3, 200, "exp(-8*x^2)");
  bump.flow     = "exp(-((t - 13)/0.01)^2)/(0.01*sqrt(pi))";
  for (const auto &[method, settings] : with_each_method(bump))
    {
      Simulation<1> simulation(settings);
      simulation.advance_to(40);
      EXPECT_NEAR(simulation.statistics().center.x, 1, 2e-3) << method;
    }
}

TEST(TimeDependence, AWallValueActsFromItsSwitchOn)
{
  // The sine series of the heat equation, 0.05 after the switch.
  double mean = 1;
  for (int n = 1; n < 50; n += 2)
    mean -= 8 * std::exp(-0.05 * std::pow(n * M_PI, 2)) / std::pow(n * M_PI, 2);

  for (auto &[method, settings] : at_rest())
    for (const char *const value : {"t > 7", "t > 7 + 0*x"})
      {
        if (method == "high order")
          continue;
        settings.kinetic.maximum_speed = 10;
        Settings::Signal &signal = (settings.signals = {signal_with("0")})[0];
        signal.condition         = Settings::Signal::Condition::dirichlet;
        signal.boundary_value    = value;
        Simulation<1> simulation(settings);
        simulation.advance_to(7.05);
        EXPECT_NEAR(integral_of(simulation, "S"), mean, 2e-3)
          << method << ": " << value;
      }
}

TEST(TimeDependence, AFixedStepIsShortenedOnlyAtAPulse)
{
  for (auto &[method, settings] : at_rest())
    {
      settings.time.time_step = 0.125;
      settings.reaction       = short_events[1];
      Simulation<1> pulsed(settings);
      pulsed.advance_to(10);
      EXPECT_NEAR(pulsed.statistics().mass, 2, 5e-3) << method;
      EXPECT_TRUE(has_warned(pulsed, "Time/Time step")) << method;

      settings.reaction = "sin(t)^2 + abs(t - 5.06) + (t > 2.01)";
      Simulation<1> smooth(settings);
      smooth.advance_to(10);
      EXPECT_EQ(smooth.step(), 80U) << method;
    }
}

TEST(TimeDependence, AFunctionWithoutBoundsGetsAWarning)
{
  Settings settings = without_interaction(0, 1, 10, "1");
  settings.terms    = {std::const_pointer_cast<Term>(
    Terms::source(Coefficient({"t"}, [](const double t) { return t; })))};
  EXPECT_TRUE(has_warned(Simulation<1>(settings), "C++ function of t"));
  settings.time.time_step = 0.01;
  EXPECT_TRUE(Simulation<1>(settings).warnings().empty());
}

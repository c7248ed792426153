// Sources that are stiff, not smooth, or narrower than a cell.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  /// On the unit interval, with the value 1 on the walls.
  Settings
  supplied(const std::string &source,
           const double       time_scale,
           const char *const  start)
  {
    Settings          settings = without_interaction(0, 1, 200, "1");
    Settings::Signal &signal   = (settings.signals = {signal_with(source)})[0];
    signal.time_scale          = time_scale;
    signal.initial_value       = start;
    signal.condition           = Settings::Signal::Condition::dirichlet;
    signal.boundary_value      = "1";
    return settings;
  }
} // namespace

TEST(RoughSources, LeaveTheExactDeadCore)
{
  // Within d of a wall, S = c + (1 - c) (1 - x/d)^p solves S'' = -source, and
  // S = c beyond. So its mean is c + 2 (1 - c) d/(p + 1).
  const std::vector<std::pair<std::string, double>> means = {
    {"-50*(S > 0)", 2 * 0.2 / 3},
    {"-50*S/(1e-9 + S)", 2 * 0.2 / 3},
    {"7*rho - 57*(S > 0)", 2 * 0.2 / 3},
    {"-300*sqrt(S)", 2 * 0.2 / 5},
    {"-150*S^(1/3)", 2 * 0.2 / 4},
    {"-25*(S > 0.5)", 0.5 + 0.2 / 3},
    {"-25*sign(S - 0.5)", 0.5 + 0.2 / 3}};
  for (const auto &[source, mean] : means)
    for (const double time_scale : {0, 1})
      for (const char *const start : {"0", "1"})
        for (const Integrator integrator :
             {Integrator::explicit_steps, Integrator::implicit_steps})
          {
            SCOPED_TRACE(source + " from " + start + " at the time scale " +
                         std::to_string(time_scale));
            Settings settings        = supplied(source, time_scale, start);
            settings.time.integrator = integrator;
            Simulation<1> simulation(settings);
            simulation.advance_to(2);
            EXPECT_NEAR(integral_of(simulation, "S"), mean, 3e-4);
            EXPECT_GE(least_of(simulation, "S"), 0);
          }
}

TEST(RoughSources, LeaveTheExactDeadCoreInADisc)
{
  // S = (g/4) (r^2 - a^2 - 2 a^2 ln(r/a)) outside the core of radius a.
  const double a = 0.5;
  const double g = 4 / (1 - a * a + 2 * a * a * std::log(a));
  const double integral =
    M_PI * g / 2 * ((1 - std::pow(a, 4)) / 4 + a * a * std::log(a));

  Settings settings = supplied("-" + std::to_string(g) + "*(S > 0)", 0, "0");
  settings.mesh.geometry    = Geometries::ball({0}, 1);
  settings.mesh.refinements = 4;
  const Simulation<2> simulation(settings);
  EXPECT_NEAR(integral_of(simulation, "S") / integral, 1, 1e-2);
  EXPECT_EQ(least_of(simulation, "S"), 0);
}

TEST(RoughSources, EndASignalInFiniteTime)
{
  // S = (1 - t)^2 until t = 1.
  for (auto &[method, settings] :
       with_each_method(without_interaction(0, 1, 100, "1")))
    {
      (settings.signals = {signal_with("-2*sqrt(S)")})[0].initial_value = "1";
      Simulation<1> simulation(settings);
      simulation.advance_to(0.5);
      EXPECT_NEAR(integral_of(simulation, "S"), 0.25, 1e-3) << method;
      simulation.advance_to(2);
      EXPECT_NEAR(integral_of(simulation, "S"), 0, 1e-9) << method;
      EXPECT_GE(least_of(simulation, "S"), 0) << method;
    }
}

TEST(RoughSources, KeepTheSignOfASignalThroughTransforms)
{
  Settings bump = without_interaction(-4, 4, 48, "exp(-2*r^2)");
  (bump.signals = {signal_with("rho")})[0].diffusivity = 0.01;
  for (const auto &[method, settings] : with_each_method(bump))
    {
      Simulation<2> simulation(settings);
      simulation.advance_to(0.5);
      EXPECT_GE(least_of(simulation, "S"), 0) << method;
      EXPECT_NEAR(integral_of(simulation, "S"), M_PI / 4, 1e-5) << method;
    }
}

TEST(RoughSources, LetASignalBeNegativeIfItsEquationDoes)
{
  const Simulation<1> drained(supplied("-24", 0, "0"));
  EXPECT_NEAR(integral_of(drained, "S"), -1, 1e-3);

  Settings settings = without_interaction(0, 1, 20, "1");
  (settings.signals = {signal_with("S - S^3")})[0].initial_value = "-0.5";
  Simulation<1> bistable(settings);
  bistable.advance_to(20);
  EXPECT_NEAR(integral_of(bistable, "S"), -1, 1e-6);
}

TEST(NarrowSources, KeepTheirIntegral)
{
  // With rho = 1, each gives 1 by t = 1. A cell is 0.05 wide.
  const std::string peak = "exp(-((x - 0.31)/0.001)^2)/(0.001*sqrt(pi))";
  for (auto &[method, settings] :
       with_each_method(without_interaction(0, 1, 20, "1")))
    for (const std::string &source : std::vector<std::string>{
           peak,
           "2*t*" + peak,
           "rho*(x > 0.52)*(x < 0.522)*500",
           "3*rho - 2*" + peak + "/rho",
           "if(abs(x - 0.425) < 0.002, 250*rho, 0)",
           "t < 0.5 ? 2*" + peak + " : 0",
           "(abs(x - 0.5) < 0.001 && t < 0.5) ? 1500 : -0.5*(t > 0.5) - 0.25",
           "exp(-((x - 0.5)/0.001)^2 - t/9)/(0.009*sqrt(pi)*(1 - exp(-1/9)))",
           "0.97*(abs(x - 0.425) < 1e-4)/2e-4 + 0.03*" + peak})
      {
        settings.signals = {signal_with(source)};
        Simulation<1> simulation(settings);
        simulation.advance_to(1);
        EXPECT_NEAR(integral_of(simulation, "S"), 1, 2e-3)
          << method << ": " << source;
      }
}

TEST(NarrowSources, KeepTheirIntegralOnEveryMesh)
{
  const std::string peak = "exp(-((x - 0.11)^2 + (y - 0.23)^2)/1e-4)/(1e-4*pi)";
  Settings          box  = without_interaction(-1, 1, 10, "1");
  box.reaction           = peak;
  box.time.end_time      = 0.1;
  Settings disc          = box;
  disc.mesh.geometry     = Geometries::ball({0}, 1);
  disc.mesh.refinements  = 2;
  Settings adaptive      = disc;
  adaptive.mesh.adaptivity.levels = 2;
  Settings kinetic                = box;
  kinetic.model                   = Model::kinetic;
  kinetic.kinetic.velocities      = 4;
  for (const Settings &settings : {box, disc, adaptive, kinetic})
    {
      Simulation<2> simulation(settings);
      const double  mass = simulation.statistics().mass;
      simulation.advance_to(0.1);
      EXPECT_NEAR(simulation.statistics().mass - mass, 0.1, 1e-4);
    }

  for (const std::string &value :
       {peak, std::string("(abs(r - 0.53) < 0.005)/(0.0106*pi)")})
    {
      (box.signals = {signal_with("0")})[0].initial_value = value;
      EXPECT_NEAR(integral_of(Simulation<2>(box), "S"), 1, 1e-3) << value;
    }
}

TEST(NarrowSources, GetAWarningOnlyIfTheyMoveAndAreMissed)
{
  for (const auto &[width, is_missed] :
       {std::pair{"1e-3", true}, {"0.1", false}})
    {
      Settings settings = without_interaction(0, 1, 50, "1");
      settings.reaction =
        "exp(-((x - 0.3 - t/3)/" + std::string(width) + ")^2)";
      Simulation<1> simulation(settings);
      simulation.advance_to(1);
      EXPECT_EQ(has_warned(simulation, "too narrow"), is_missed) << width;
    }

  Settings on_a_face = without_interaction(0, 1, 50, "1");
  on_a_face.reaction = "max(1e3*exp(-((x - 0.5)/1e-3)^2) - rho, 0)";
  Simulation<1> simulation(on_a_face);
  simulation.advance_to(1);
  EXPECT_TRUE(has_warned(simulation, "too narrow"));
}

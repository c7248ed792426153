// Terms in t that samples at the ends of long steps would miss.

#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  /// Explicit, implicit and of high order, from the density 1 on the unit
  /// interval.
  std::vector<Settings>
  at_rest()
  {
    Settings settings = on_interval(newtonian("1", 100), 0, 1, Boundary::walls);
    settings.potential = Potentials::none();
    std::vector<Settings> methods(3, settings);
    methods[1].time.integrator    = Integrator::implicit_steps;
    methods[2].macroscopic.scheme = Scheme::high_order;
    return methods;
  }
} // namespace

TEST(TimeDependence, NoPulseOrPeriodIsSteppedOver)
{
  const std::vector<std::pair<std::string, double>> integrals = {
    {"sin(pi*t)^2/25", 1},
    {"exp(-((t - 7.3)/0.002)^2)/(0.002*sqrt(pi))", 1},
    {"(t > 31)*2*x*(t < 31.01)*100", 1},
    {"t/2 - floor(t/2) > 0.99 ? 2 : 0", 1},
    {"2*x*max(0, 100 - 1e4*abs(t - 12.5))", 1}};
  for (Settings &settings : at_rest())
    for (const auto &[rate, integral] : integrals)
      {
        settings.reaction = rate.c_str();
        EXPECT_NEAR(solve(settings, 50).mass(), 1 + integral, 5e-3) << rate;
      }
}

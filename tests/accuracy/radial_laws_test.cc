// Nonlinear laws beyond the line.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  Settings
  saturated(Settings settings, const std::string &density)
  {
    settings.potential    = Potentials::newtonian();
    settings.velocity_law = VelocityLaws::function("u/sqrt(0.01 + u^2)");
    settings.initial_density.expression = density;
    return settings;
  }

  Settings
  on_square_of(const unsigned int cells, const double half_width)
  {
    Settings settings;
    settings.mesh = {{-half_width}, {half_width}, {cells}, Boundary::walls};
    return settings;
  }

  /// The density at a @p radius that exp(-2 r^2) has become. The circle that
  /// holds the mass m moves with u = -m/(2 pi r), so dt = -sqrt(1 + (r/c)^2) dr
  /// for c = 5 m/pi.
  double
  radial_density(const double radius, const double time)
  {
    const auto mass_within = [&](const double r) {
      double lower = 0;
      double upper = M_PI / 2;
      for (int k = 0; k < 50; ++k)
        {
          const double m     = (lower + upper) / 2;
          const double c     = 5 * m / M_PI;
          const auto   clock = [&](const double s) {
            return (s * std::hypot(1, s / c) + c * std::asinh(s / c)) / 2;
          };
          (clock(std::sqrt(-std::log1p(-2 * m / M_PI) / 2)) - clock(r) < time ?
             lower :
             upper) = m;
        }
      return lower;
    };
    return (mass_within(1.0001 * radius) - mass_within(0.9999 * radius)) /
           (4e-4 * M_PI * radius * radius);
  }
} // namespace

TEST(RadialLaws, RadialDataFollowTheirCircles)
{
  for (const bool is_population : {false, true})
    for (const Settings &mesh : {on_square_of(128, 2), on_ball(5, 2)})
      {
        Settings settings = saturated(mesh, "exp(-2*r^2)");
        if (is_population)
          settings.flow = "1e-30*t; 0";
        Simulation<2> simulation(settings);
        simulation.advance_to(0.06);
        EXPECT_LT(reported("L1",
                           l1_error<2>(simulation,
                                       [](const dealii::Point<2> &p) {
                                         return radial_density(p.norm(), 0.06);
                                       })),
                  2e-3);
      }
}

TEST(RadialLaws, ACollapsingDiscStaysRound)
{
  // By components, the diagonals would be faster, and the rim a square.
  Simulation<2> simulation(saturated(on_square_of(128, 2), "r < 1.5"));
  simulation.advance_to(0.7);
  double fourth = 0;
  double all    = 0;
  for_each_cell<2>(
    simulation,
    "density",
    [&](const dealii::Point<2> &p, const double volume, const double density) {
      // The Dirac mass in the middle fills a square of cells.
      if (p.norm() < 0.2)
        return;
      fourth +=
        volume * density * p.norm() * std::cos(4 * std::atan2(p[1], p[0]));
      all += volume * density * p.norm();
    });
  EXPECT_LT(reported("fourth mode", std::abs(fourth / all)), 0.01);
}

TEST(RadialLaws, APlaneSheetHasItsVolpertSpeed)
{
  // U takes off the field of the mean density. What is left falls from 1.5 to
  // 0.5
  // across the sheet, and a = u^3 has the mean 1.25 there.
  Settings settings = saturated({}, "25*(abs(x + 1) < 0.02)");

  // On a wider strip the sheet would break up into points.
  settings.mesh      = {{-2, 0}, {2, 0.04}, {200, 2}, Boundary::walls};
  settings.potential = Potentials::elliptic({1, 0});

  settings.velocity_law       = VelocityLaws::function("u^3");
  settings.external_potential = "x - x^2/8";
  Simulation<2> simulation(settings);
  simulation.advance_to(0.2);
  EXPECT_NEAR(simulation.statistics().center.x, -0.75, 1e-6);
}

TEST(RadialLaws, AnIsolatedDiracMassStaysInItsCell)
{
  for (const Settings &mesh : {on_square_of(25, 0.5),
                               on_cube(Kind::distorted, 25),
                               on_cube(Kind::simplices, 25)})
    for (const Position &place : {Position{0, 0, 2}, {0.213, -0.077, 2}})
      {
        Settings settings                     = saturated(mesh, "0");
        settings.potential                    = Potentials::function("-r");
        settings.initial_density.dirac_masses = {{place, 1}};
        Simulation<2> simulation(settings);
        simulation.advance_to(2);
        const Position center = simulation.statistics().center;
        EXPECT_LT(reported("cells",
                           25 * std::hypot(center.x - place.x,
                                           center.y - place.y)),
                  1);
      }
}

TEST(RadialLaws, ADriftKeepsItsDirectionInSpace)
{
  Settings settings           = saturated(on_square_of(24, 2), "exp(-6*r^2)");
  settings.potential          = Potentials::none();
  settings.velocity_law       = VelocityLaws::function("sign(u)");
  settings.external_potential = "2*x - 3*y + 6*z";
  Simulation<3> simulation(settings);
  simulation.advance_to(0.35);
  const Position center = simulation.statistics().center;
  EXPECT_LT(std::hypot(center.x - 0.1, center.y + 0.15, center.z - 0.3), 3e-3);
}

TEST(RadialLaws, MustBeOdd)
{
  for (const char *const law :
       {"max(u, 0)", "1 + u", "tanh(u) + 0.01*u^2/(1 + u^2)"})
    {
      Settings settings     = saturated(on_square_of(8, 2), "1");
      settings.velocity_law = VelocityLaws::function(law);
      EXPECT_TRUE(
        mentions(refusal([&] { Simulation<2>{settings}; }), "must be odd"))
        << law;
    }
}

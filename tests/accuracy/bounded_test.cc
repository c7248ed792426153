// Where the density is bounded it must be right at every point, which W1 does
// not show.
#include "accuracy/problems.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  /// Everything moves to the right at speed 1. The kinetic model has no
  /// collisions, and all its mass at v = 1.
  Settings
  uniform_drift(Settings settings, const Model model, const Scheme scheme)
  {
    settings.model              = model;
    settings.potential          = Potentials::newtonian(0);
    settings.external_potential = "x";
    settings.macroscopic.scheme = settings.kinetic.transport = scheme;
    settings.kinetic.relaxation_time                         = 1e12;
    settings.kinetic.initial_distribution = InitialDistribution::equilibrium;
    return settings;
  }

  /// The largest density at any step, over @p exact at that time.
  template <int dim>
  double
  overshoot(Settings                             settings,
            const double                         time,
            const std::function<double(double)> &exact)
  {
    double worst              = -1;
    settings.output.observers = {at_every_step([&](const Solution &solution) {
      const std::vector<double> density = solution.density();
      worst                             = std::max(worst,
                       *std::max_element(density.begin(), density.end()) /
                           exact(solution.time()) -
                         1);
    })};
    Simulation<dim>(settings).advance_to(time);
    return worst;
  }

  /// The order in the maximum norm between @p cells and four times as many, for
  /// a solution with the given mass to the left of each place.
  double
  order_in_maximum_norm(Settings                             settings,
                        const unsigned int                   cells,
                        const double                         time,
                        const std::function<double(double)> &cumulative)
  {
    const auto error = [&](const unsigned int n) {
      settings.mesh.cells = {n};
      Simulation<1> simulation(settings);
      simulation.advance_to(time);
      const std::vector<double> density = simulation.density();
      const double              lower   = settings.mesh.lower_corner[0];
      const double dx      = (settings.mesh.upper_corner[0] - lower) / n;
      double       largest = 0;
      for (unsigned int i = 0; i < n; ++i)
        largest =
          std::max(largest,
                   std::abs(density[i] - (cumulative(lower + (i + 1) * dx) -
                                          cumulative(lower + i * dx)) /
                                           dx));
      return reported(name(settings.macroscopic.scheme) + ", " +
                        std::to_string(n) + " cells",
                      largest);
    };
    const double coarse = error(cells);
    return reported("order",
                    std::log2(coarse / error(4 * cells - 3 * (cells % 2))) / 2);
  }

  double
  least_order(const Scheme scheme)
  {
    return scheme == Scheme::upwind ? 0.8 : 1.7;
  }

  /// Of exp(-10 x^2), counted from the middle.
  double
  bump_mass(const double x)
  {
    return std::sqrt(M_PI / 10) / 2 * std::erf(std::sqrt(10) * x);
  }

  /// The start of the path that is at @p x after half a unit of time, if that
  /// bump attracts by -|x|/2.
  double
  start_of_path(const double x)
  {
    double start = x;
    for (int k = 0; k < 60; ++k)
      start = x + 0.5 * bump_mass(start);
    return start;
  }
} // namespace



TEST(Bounded, AMovingBoxDoesNotOvershootHoweverEmptyTheMesh)
{
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : upwind_schemes)
      {
        double worst = -1;
        for (const auto &[upper, cells] : {std::pair(1., 40U),
                                           {1., 400U},
                                           {1., 3200U},
                                           {99., 2000U},
                                           {99., 20000U}})
          worst =
            std::max(worst,
                     overshoot<1>(
                       uniform_drift(
                         on_interval(newtonian("(x > -0.8)*(x < -0.4)", cells),
                                     -1,
                                     upper),
                         model,
                         scheme),
                       0.7,
                       [](double /*t*/) { return 1.; }));
        EXPECT_LT(reported(name(scheme), worst), 1e-9);
      }
}



TEST(Bounded, RandomStepsKeepTheirBounds)
{
  for (unsigned int seed = 0; seed < 40; ++seed)
    {
      std::mt19937 random(seed);
      std::string  steps   = "0";
      double       highest = 0;
      for (double x = -2; x < 0;)
        {
          const double level = random() % 3 == 0 && highest > 0 ?
                                 0 :
                                 std::round(uniform(random, 1, 9));
          const double end   = x + std::round(uniform(random, 4, 40)) / 100;
          steps += "+" + std::to_string(level) + "*(x > " + std::to_string(x) +
                   ")*(x < " + std::to_string(end) + ")";
          highest = std::max(highest, level);
          x       = end;
        }
      Settings settings =
        uniform_drift(newtonian(steps, 500),
                      seed % 2 == 0 ? Model::macroscopic : Model::kinetic,
                      Scheme::second_order);
      settings.time.cfl_number = uniform(random, 0.3, 1);
      EXPECT_LT(
        overshoot<1>(settings, 1, [=](double /*t*/) { return highest; }), 0.01)
        << "seed " << seed;
    }
}



TEST(Bounded, ACollapsingPatchStaysUniform)
{
  const auto exact = [](const double t) { return 1 / (1 - t); };
  for (const Scheme scheme : upwind_schemes)
    {
      for (const char *const drift : {"0", "x"})
        for (const auto &[half_length, cells] :
             {std::pair(2., 100U), {2., 401U}, {100., 10000U}})
          {
            Settings line =
              on_interval(newtonian("r < 1", cells), -half_length, half_length);
            line.external_potential = drift;
            line.macroscopic.scheme = scheme;
            EXPECT_LT(overshoot<1>(line, 0.5, exact), 0.01)
              << drift << ", " << cells;
          }

      for (const auto &[half_length, cells] :
           {std::pair(1.5, 128U), {1.5, 63U}, {6., 192U}})
        {
          Settings plane =
            on_interval(newtonian("r < 1", cells), -half_length, half_length);
          plane.macroscopic.scheme = scheme;
          EXPECT_LT(reported(name(scheme), overshoot<2>(plane, 0.5, exact)),
                    0.01)
            << cells;
        }
    }
}



TEST(Bounded, ObliqueJumpsInThePlaneDoNotOvershoot)
{
  for (const Scheme scheme : upwind_schemes)
    for (const char *const shape :
         {"r < 0.4", "abs(x) + abs(y) < 0.5", "max(abs(x), abs(y)) < 0.3"})
      {
        Settings settings  = on_interval(newtonian(shape, 96), -0.6, 1.4);
        settings.potential = Potentials::newtonian(0);
        settings.external_potential = "x + y/2 - r^2/4";
        settings.macroscopic.scheme = scheme;
        EXPECT_LT(overshoot<2>(
                    settings, 0.6, [](const double t) { return std::exp(t); }),
                  0.01)
          << shape;
      }
}



TEST(Bounded, ASwarmSettlesOnTheUniformDisc)
{
  for (const Scheme scheme : upwind_schemes)
    {
      Settings settings = on_interval(
        newtonian(
          "exp(-12*((x - 0.2)^2 + 2*y^2)) + exp(-12*((x + 0.2)^2 + 2*y^2))",
          96),
        -1.5,
        1.5);
      settings.potential = Potentials::function("ln(r) - r^2/2");
      settings.initial_density.total_mass = 1;
      settings.macroscopic.scheme         = scheme;
      Simulation<2> simulation(settings);
      simulation.advance_to(8);
      EXPECT_LT(reported(name(scheme) + ", rim",
                         simulation.statistics().max_density * M_PI - 1),
                0.15);

      settings.initial_density.expression = "r < 1";
      const std::vector<double> exact     = Simulation<2>(settings).density();
      const std::vector<double> density   = simulation.density();
      double                    error     = 0;
      for (std::size_t i = 0; i < exact.size(); ++i)
        error += std::abs(density[i] - exact[i]) * 9 / exact.size();
      EXPECT_LT(reported("L1", error), 0.012);
    }
}



TEST(Smooth, ConvergesAtAStagnationPoint)
{
  for (const Scheme scheme : upwind_schemes)
    for (const unsigned int cells : {501, 500})
      {
        Settings settings           = newtonian("exp(-10*x^2)");
        settings.macroscopic.scheme = scheme;
        EXPECT_GT(order_in_maximum_norm(settings,
                                        cells,
                                        0.5,
                                        [](const double x) {
                                          return bump_mass(start_of_path(x));
                                        }),
                  least_order(scheme));

        // Here the flow diverges, from a point that is neither a face nor a
        // centre.
        settings.potential          = Potentials::newtonian(0);
        settings.external_potential = "(x - 0.1234)^2/2";
        EXPECT_GT(order_in_maximum_norm(
                    settings,
                    cells,
                    0.5,
                    [](const double x) {
                      return bump_mass(0.1234 + (x - 0.1234) * std::exp(-0.5));
                    }),
                  least_order(scheme));
      }
}



TEST(Smooth, ConvergesAtAStagnationPointOnAWall)
{
  // Under a = sin(pi x)/pi, tan(pi x/2) grows like exp(t).
  for (const Scheme scheme : upwind_schemes)
    {
      Settings settings =
        on_interval(newtonian("1 + 2*x"), 0, 1, Boundary::walls);
      settings.potential          = Potentials::newtonian(0);
      settings.external_potential = "-cos(pi*x)/pi^2";
      settings.macroscopic.scheme = scheme;
      EXPECT_GT(order_in_maximum_norm(settings,
                                      100,
                                      1,
                                      [](const double x) {
                                        const double start =
                                          std::atan2(std::sin(M_PI_2 * x),
                                                     M_E *
                                                       std::cos(M_PI_2 * x)) /
                                          M_PI_2;
                                        return start + start * start;
                                      }),
                least_order(scheme));
    }
}



TEST(Smooth, AMovingPeakIsNotClipped)
{
  for (const Model model : {Model::macroscopic, Model::kinetic})
    for (const Scheme scheme : upwind_schemes)
      EXPECT_GT(
        order_in_maximum_norm(
          uniform_drift(newtonian("exp(-10*(x + 0.5)^2)"), model, scheme),
          500,
          1,
          [](const double x) { return bump_mass(x - 0.5); }),
        least_order(scheme));
}



TEST(Smooth, ConvergesInThePlane)
{
  // A circle that holds the mass m shrinks as d(r^2)/dt = -m/pi, and the
  // density on it grows to rho/(1 - t rho).
  const auto exact = [](const double square) {
    double start = square;
    for (int k = 0; k < 60; ++k)
      start = square - 0.4 * std::expm1(-start);
    return 1 / (std::exp(start) - 0.4);
  };
  for (const Scheme scheme : upwind_schemes)
    {
      const auto error = [&](const unsigned int cells) {
        Settings settings = on_interval(newtonian("exp(-r^2)", cells), -4, 4);
        settings.macroscopic.scheme = scheme;
        Simulation<2> simulation(settings);
        simulation.advance_to(0.4);
        const std::vector<double>   density = simulation.density();
        const std::vector<Position> centers = simulation.cell_centers();
        double                      largest = 0;
        for (std::size_t i = 0; i < density.size(); ++i)
          largest = std::max(largest,
                             std::abs(density[i] -
                                      exact(std::pow(centers[i].norm(), 2))));
        return largest;
      };
      EXPECT_GT(reported(name(scheme), std::log2(error(161) / error(321))),
                least_order(scheme));
    }
}

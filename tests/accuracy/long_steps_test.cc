// Steps of high order and implicit ones, against closed forms.

#include "accuracy/problems.h"
#include "base/text.h"
#include "simulator/simulator.h"

#include <boost/math/quadrature/gauss.hpp>

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  Settings
  of_high_order(Settings settings, const double tolerance = 1e-10)
  {
    settings.macroscopic.scheme = Scheme::high_order;
    settings.time.tolerance     = tolerance;
    return settings;
  }

  Settings
  with_implicit_steps(Settings settings)
  {
    settings.time.integrator = Integrator::implicit_steps;
    return settings;
  }

  Settings
  in_box(const double       half_width,
         const unsigned int cells,
         const std::string &density)
  {
    Settings settings = on_interval(
      newtonian(density, cells), -half_width, half_width, Boundary::walls);
    settings.potential = Potentials::none();
    return settings;
  }

  /// The relative L1 error at the end time, against the cell averages of the
  /// product of @p factor over the axes.
  template <int dim>
  double
  error_of_averages(const Settings                      &settings,
                    const std::function<double(double)> &factor,
                    const std::string                   &name = "density")
  {
    Simulation<dim> simulation(settings);
    simulation.advance_to(settings.time.end_time);
    EXPECT_TRUE(simulation.warnings().empty()) << simulation.warnings()[0];

    const double dx =
      (settings.mesh.upper_corner[0] - settings.mesh.lower_corner[0]) /
      settings.mesh.cells[0];
    const auto average = [&](const double x) {
      return boost::math::quadrature::gauss<double, 7>::integrate(factor,
                                                                  x - dx / 2,
                                                                  x + dx / 2) /
             dx;
    };
    const std::vector<Position> centers = simulation.cell_centers();
    const auto                 &values  = simulation.get_vector(name);
    double                      error   = 0;
    double                      norm    = 0;
    for (std::size_t i = 0; i < centers.size(); ++i)
      {
        const double exact = average(centers[i].x) *
                             (dim > 1 ? average(centers[i].y) : 1) *
                             (dim > 2 ? average(centers[i].z) : 1);
        error += std::abs(values.local_element(i) - exact);
        norm += std::abs(exact);
      }
    return error / norm;
  }

  /// Report the order of an @p error from so many @p cells to twice as many.
  double
  order_of(const std::string                         &what,
           const unsigned int                         cells,
           const std::function<double(unsigned int)> &error)
  {
    const double fine = reported(what + ", error", error(2 * cells));
    return reported(what + ", order", std::log2(error(cells) / fine));
  }

  /// exp(x + x^2/4) is steady in this potential, which pushes into both walls.
  template <int dim>
  double
  gibbs_error(const unsigned int cells)
  {
    const std::string potential = std::string("x + x^2/4") +
                                  (dim > 1 ? " + y + y^2/4" : "") +
                                  (dim > 2 ? " + z + z^2/4" : "");
    Settings settings              = in_box(1, cells, "exp(" + potential + ")");
    settings.external_potential    = potential;
    settings.diffusion.coefficient = 1;
    settings.time.end_time         = 0.3;
    return error_of_averages<dim>(of_high_order(settings), [](const double x) {
      return std::exp(x + x * x / 4);
    });
  }
} // namespace



TEST(HighOrder, BalancesADriftIntoTheWallsInEveryDimension)
{
  EXPECT_GT(order_of("line", 64, gibbs_error<1>), 3.9);

  // The errors of a product's factors add up.
  EXPECT_LT(gibbs_error<2>(40), 2.2 * gibbs_error<1>(40));
  EXPECT_LT(gibbs_error<3>(20), 3.3 * gibbs_error<1>(20));
}



TEST(HighOrder, KeepsTheEquilibriaOfKernels)
{
  for (const auto &potential :
       {Potentials::newtonian(), Potentials::function("-r/2")})
    EXPECT_GT(order_of("sech^2",
                       40,
                       [&](const unsigned int cells) {
                         // The field is the mass between x and the middle,
                         // wherever the walls are.
                         Settings settings =
                           in_box(1, cells, "1/(0.8*cosh(x/0.4)^2)");
                         settings.potential             = potential;
                         settings.diffusion.coefficient = 0.1;
                         return error_of_averages<1>(
                           of_high_order(settings), [](const double x) {
                             return 1 / (0.8 * std::pow(std::cosh(x / 0.4), 2));
                           });
                       }),
              3.9);

  // A flow balances the diffusion of a Gaussian and its field, which Gauss's
  // law gives.
  EXPECT_GT(
    order_of(
      "logarithm in the plane",
      40,
      [](const unsigned int cells) {
        Settings settings  = in_box(5, cells, "exp(-r^2)");
        settings.potential = Potentials::newtonian();
        settings.flow =
          "x*((1 - exp(-r^2))/(2*r^2) - 2); y*((1 - exp(-r^2))/(2*r^2) - 2)";
        settings.diffusion.coefficient = 1;
        settings.time.end_time         = 0.2;
        return error_of_averages<2>(of_high_order(settings, 1e-8),
                                    [](const double x) {
                                      return std::exp(-x * x);
                                    });
      }),
    3.9);
}



TEST(HighOrder, ACosineFeelsEachKernelOnARing)
{
  // The field of 1 + cos(x)/2 is -symbol sin(x)/2, which the flow takes away
  // again.
  for (const auto &[potential, symbol] :
       {std::pair{Potentials::newtonian(), 1.},
        {Potentials::exponential(), 0.5},
        {Potentials::function("exp(-r)/2"), 0.5},
        {Potentials::elliptic({2, 1}), 1. / 3}})
    {
      Settings settings      = in_box(M_PI, 0, "1 + cos(x)/2");
      settings.mesh.boundary = Boundary::periodic;
      settings.potential     = potential;
      settings.flow          = "1 + " + to_text(symbol) + "*sin(x - t)/2";
      EXPECT_GT(order_of("ring",
                         24,
                         [&](const unsigned int cells) {
                           settings.mesh.cells = {cells};
                           return error_of_averages<1>(
                             of_high_order(settings), [](const double x) {
                               return 1 + std::cos(x - 1) / 2;
                             });
                         }),
                3.9);
    }
}



TEST(HighOrder, SolvesForEveryKindOfTerm)
{
  // With c = cos(x): a = (2 + c) e^t/10 and b = 1; S = 2 + c e^t/10 and N = 2 +
  // c. Every velocity is a function of c times sin(x), and the reaction makes
  // up for the rest.
  const std::string E    = "(exp(t)/10)";
  const std::string a    = "(" + E + "*(2 + cos(x)))";
  const auto        flux = [&](const std::string &x) {
    const std::string own   = "(" + E + "*(2 + cos" + x + "))";
    const std::string slope = "(-" + E + "*sin" + x + ")";
    return "(" + own + "*((1 - " + own + ")*(tanh" + slope + "/(2 + cos" + x +
           ") + sin" + x + ") - 0.01*" + slope + ") - 0.2*" + own + "*" +
           slope + ")";
  };
  Settings::Species first = {"a", typed("(2 + cos(x))/10")};
  first.responses["S"]    = {VelocityLaws::function("tanh(u)"), "1/N"};
  first.flow              = "sin(x)";
  first.mobility          = "b - a";
  first.pressure          = "0.01*(a + b)";
  first.diffusion         = {0.1, 2};
  first.reaction          = "a*b + (8*(" + flux("(x + 0.002)") + " - " +
                   flux("(x - 0.002)") + ") - " + flux("(x + 0.004)") + " + " +
                   flux("(x - 0.004)") + ")/0.024";
  Settings::Species second = {"b", typed("1")};
  second.reaction          = "b*(a - " + a + ")";

  Settings settings;
  settings.mesh          = {{0}, {M_PI}, {}, Boundary::walls};
  settings.time.end_time = 0.5;
  settings.species       = {first, second};
  settings.signals = {{"S", 1, 1, 1, "3*a - 6*" + E + " + 2", "2 + cos(x)/10"},
                      {"N", 0, 1, 0, "cos(x) + a*(2 + cos(x) - N)", "2"}};
  const double amplitude = std::exp(0.5) / 10;
  for (const auto &[name, mean, wave] :
       {std::tuple{"a", 2 * amplitude, amplitude},
        {"S", 2., amplitude},
        {"N", 2., 1.}})
    EXPECT_GT(order_of(name,
                       16,
                       [&, name = name, mean = mean, wave = wave](
                         const unsigned int cells) {
                         settings.mesh.cells = {cells};
                         return error_of_averages<1>(
                           of_high_order(settings),
                           [=](const double x) {
                             return mean + wave * std::cos(x);
                           },
                           name);
                       }),
              3.9);
}



TEST(LongSteps, HaveTheirOrdersInTimeOnFishersWave)
{
  const auto error = [](Settings settings, const double step) {
    settings.reaction              = "rho*(1 - rho)";
    settings.diffusion.coefficient = 1;
    settings.time.end_time         = 2;
    settings.time.time_step        = step;
    return error_of_averages<1>(settings, [](const double x) {
      return std::pow(1 + std::exp((x - 10 / std::sqrt(6.)) / std::sqrt(6.)),
                      -2);
    });
  };
  const std::string wave = "(1 + exp(x/sqrt(6)))^(-2)";
  EXPECT_GT(order_of("high order in time",
                     8,
                     [&](const unsigned int steps) {
                       return error(of_high_order(in_box(60, 600, wave)),
                                    2. / steps);
                     }),
            3.8);
  EXPECT_GT(order_of("implicit in time",
                     16,
                     [&](const unsigned int steps) {
                       return error(with_implicit_steps(in_box(60, 6000, wave)),
                                    2. / steps);
                     }),
            1.8);
}



TEST(HighOrder, HandsOverBeforeBlowUpAndSaysSo)
{
  Settings settings         = chemotaxis(three_bumps, 500);
  settings.model            = Model::particles;
  const Measure exact       = solve(settings, 2);
  settings.model            = Model::macroscopic;
  const double second_order = wasserstein_1(solve(settings, 2), exact);

  Simulation<1> simulation(of_high_order(settings, 1e-5));
  simulation.advance_to(2);
  EXPECT_LT(reported("error over that of second order",
                     wasserstein_1(simulation.measure(), exact) / second_order),
            1.2);
  ASSERT_EQ(simulation.warnings().size(), 1U);
  EXPECT_TRUE(mentions(simulation.warnings()[0], "at t = 0.1"))
    << simulation.warnings()[0];
}



TEST(LongSteps, KeepTheBoundsOfAJumpHoweverSmall)
{
  for (const double height : {1., 1e-2, 1e-4})
    for (const bool is_implicit : {false, true})
      {
        Settings settings =
          in_box(1, 200, "1 + " + to_text(height) + "*(abs(x) < 0.3025)");
        settings.mesh.boundary = Boundary::periodic;
        settings.flow          = "1";
        Simulation<1> simulation(is_implicit ? with_implicit_steps(settings) :
                                               of_high_order(settings, 1e-5));
        for (const double time : {0.01, 0.1, 1.})
          {
            simulation.advance_to(time);
            const std::vector<double> density = simulation.density();
            const auto [lowest, highest] =
              std::minmax_element(density.begin(), density.end());
            EXPECT_LT(reported("overshoot",
                               std::max(1 - *lowest, *highest - 1 - height) /
                                 height),
                      1e-3)
              << height << " " << is_implicit;
          }
      }
}



TEST(HighOrder, TakesOverOnceDiffusionHasSmoothedADiracMass)
{
  Settings settings                     = in_box(5, 200, "");
  settings.initial_density.dirac_masses = {{{0.025}, 1}};
  settings.diffusion.coefficient        = 0.1;
  Simulation<1> simulation(of_high_order(settings, 1e-5));
  simulation.advance_to(2);
  ASSERT_EQ(simulation.warnings().size(), 2U);
  EXPECT_TRUE(mentions(simulation.warnings()[1], "high order takes over"));
  EXPECT_NEAR(simulation.statistics().max_density,
              1 / std::sqrt(0.8 * M_PI),
              1e-3);
}



TEST(LongSteps, KeepMassAndSignOnRandomProblems)
{
  std::mt19937 random(16);
  for (int trial = 0; trial < 40; ++trial)
    {
      SCOPED_TRACE(trial);
      Settings settings    = random_problem(random);
      settings.macroscopic = {};
      settings.mesh.cells  = {trial % 5 == 0 ? 24U : 150U};
      if (trial % 4 < 2)
        settings.initial_density =
          typed("exp(-" + to_text(uniform(random, 1, 30)) + "*(x - " +
                to_text((settings.mesh.lower_corner[0] +
                         settings.mesh.upper_corner[0]) /
                        2) +
                ")^2)");
      settings.diffusion = {trial % 3 == 0 ?
                              0 :
                              std::pow(10, uniform(random, -3, 0)),
                            trial % 3 == 1 ? 1 : uniform(random, 1, 3)};
      settings = trial % 2 == 0 ? of_high_order(settings, 1e-4) :
                                  with_implicit_steps(settings);

      double mass               = 0;
      settings.output.observers = {at_every_step([&](const Solution &solution) {
        const std::vector<double> density = solution.density();
        mass = solution.step() == 0 ? solution.statistics().mass : mass;
        ASSERT_GE(*std::min_element(density.begin(), density.end()), 0);
        ASSERT_NEAR(solution.statistics().mass / mass, 1, 1e-13);
      })};
      if (trial % 5 == 0)
        {
          settings.velocity_law = VelocityLaws::arctan();
          settings.potential = Potentials::exponential(uniform(random, -3, 3));
          settings.initial_density = typed("exp(-r^2)");
          settings.mesh            = {{-6},
                                      {6},
                                      {32},
                           trial % 3 == 0 ? Boundary::periodic :
                                                       Boundary::walls};
          Simulation<2>(settings).advance_to(0.3);
        }
      else
        Simulation<1>(settings).advance_to(0.3);
    }
}



TEST(Implicit, FindsTheCentreOfADoubleWellInFewSteps)
{
  Settings settings                   = in_box(3, 300, "exp(-4*(x - 0.5)^2)");
  settings.initial_density.total_mass = 1;
  settings.potential                  = Potentials::function("-x^2/2");
  settings.external_potential         = "x^2/2 - x^4/4";
  settings.diffusion.coefficient      = 0.3;
  Simulation<1> simulation(with_implicit_steps(settings));
  simulation.advance_to(200);
  // The steady centre is derived in cli/test_reference_values.py.
  EXPECT_LT(reported("centre",
                     std::abs(simulation.statistics().center.x - 0.70550)),
            5e-4);
  EXPECT_LT(reported("steps", simulation.step()), 500);
}



TEST(LongSteps, DoNotStepOverASmallDisturbanceThatGrows)
{
  // Under -|x|/2 on a ring, a wave on the density 1.5 grows at the rate 1.5 - D
  // k^2.
  Settings settings = on_interval(
    newtonian("1.5 + 1e-6*cos(2*x)", 255), -M_PI, M_PI, Boundary::periodic);
  settings.diffusion.coefficient = 0.1;
  for (const Settings &variant :
       {with_implicit_steps(settings), of_high_order(settings, 1e-5)})
    {
      Simulation<1> simulation(variant);
      simulation.advance_to(6);
      EXPECT_NEAR(
        reported("rate",
                 std::log((simulation.statistics().max_density - 1.5) / 1e-6) /
                   6),
        1.1,
        0.01);
    }
}



TEST(Implicit, ErrorFallsWithTheToleranceAndAnExchangeKeepsTheMass)
{
  Settings::Species first     = {"a", typed("1 + cos(pi*x)")};
  first.diffusion.coefficient = 0.2;
  first.reaction              = "1000*(b - a)";
  Settings::Species second    = {"b", first.initial_density};
  second.reaction             = "1000*(a - b)";
  Settings settings;
  settings.mesh    = {{0}, {1}, {400}, Boundary::walls};
  settings.species = {first, second};

  // The slower root of (s + 1000)(s + 1000 + D pi^2) = 1000^2, and its share of
  // the start.
  const double half  = 0.1 * M_PI * M_PI;
  const double rate  = std::hypot(1000, half) - 1000 - half;
  const auto   error = [&](const double tolerance) {
    settings.time.tolerance = tolerance;
    Simulation<1> simulation(with_implicit_steps(settings));
    simulation.advance_to(1);
    EXPECT_NEAR(simulation.statistics().mass, 2, 1e-13);
    return reported("error",
                    std::abs(simulation.statistics().max_density - 2 -
                             2 * std::exp(rate) * std::cos(M_PI / 800)));
  };
  const double loose = error(1e-4);
  EXPECT_LT(loose, 5e-3);
  EXPECT_LT(error(1e-7), loose / 30);
}



TEST(Implicit, MovesDiracMassesAsTheParticlesDo)
{
  Settings settings   = chemotaxis(three_bumps, 500);
  settings.model      = Model::particles;
  const Measure exact = solve(settings, 2);
  settings.model      = Model::macroscopic;
  const double bound  = 1.2 * wasserstein_1(solve(settings, 2), exact);
  EXPECT_LT(wasserstein_1(solve(with_implicit_steps(settings), 2), exact),
            bound);

  // Most of those steps were explicit. These are all implicit.
  settings.time.time_step = 0.002;
  Simulation<1> simulation(with_implicit_steps(settings));
  simulation.advance_to(2);
  EXPECT_TRUE(simulation.simulator().stepper->has_kept_preferred_method());
  EXPECT_LT(wasserstein_1(simulation.measure(), exact), bound);
}

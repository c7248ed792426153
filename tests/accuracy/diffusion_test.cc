#include "accuracy/problems.h"
#include "operators/diffusion_stages.h"

#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  Settings
  diffusion_alone(const std::string &density,
                  const unsigned int cells,
                  const double       exponent)
  {
    Settings settings     = newtonian(density, cells);
    settings.velocity_law = VelocityLaws::linear(0);
    settings.diffusion    = {1, exponent};
    return settings;
  }

  /// The errors in time and in space of automatic steps.
  std::pair<double, double>
  split_error(Settings settings, const double time, const Measure &exact)
  {
    Simulation<1> automatic(settings);
    automatic.advance_to(time);
    settings.time.cfl_number /= 8;
    const Measure converged = solve(settings, time);
    return {reported("in time", wasserstein_1(automatic.measure(), converged)),
            reported("in space", wasserstein_1(converged, exact))};
  }

  /// Cell averages of @p exact, which leaves out the error of showing it on a
  /// mesh.
  Measure
  averaged(const Measure     &exact,
           const unsigned int cells,
           const double       half_length = 2.5)
  {
    std::vector<double> averages(cells);
    const double        dx = 2 * half_length / cells;
    for (const Measure::Piece &piece : exact.pieces())
      averages.at(((piece.left + piece.right) / 2 + half_length) / dx) +=
        piece.mass / dx;
    return Measure::from_cell_averages(-half_length, half_length, averages);
  }
} // namespace

TEST(Diffusion, HeatKernelHasLessErrorInTimeThanInSpace)
{
  const Measure exact =
    sampled([](const double x) { return std::exp(-x * x / (0.1 + 4 * 0.05)); },
            -2.5,
            2.5,
            std::sqrt(M_PI / 10));
  for (const unsigned int cells : {200, 1000})
    {
      const auto [in_time, in_space] =
        split_error(diffusion_alone("exp(-10*x^2)", cells, 1),
                    0.05,
                    averaged(exact, cells));
      EXPECT_LT(in_time, in_space);
      EXPECT_LT(in_space, 0.1 * std::pow(5. / cells, 2));
    }
}

TEST(Diffusion, StepsAreNotTiedToTheSquareOfTheCell)
{
  const auto steps = [](const unsigned int cells) {
    Simulation<1> simulation(diffusion_alone("exp(-10*x^2)", cells, 1));
    simulation.advance_to(0.1);
    return static_cast<double>(simulation.step());
  };
  EXPECT_NEAR(steps(4000) / steps(500), 8, 0.5);
}

TEST(Diffusion, RoundingDoesNotHoldBackAConstantState)
{
  for (const double exponent : {1., 3.})
    {
      Simulation<1> simulation(diffusion_alone("exp(-x^2)", 400, exponent));
      const double  mean = simulation.statistics().mass / 5;
      simulation.advance_to(1000);
      const std::uint64_t steps = simulation.step();
      simulation.advance_to(1e6);
      EXPECT_LT(simulation.step() - steps, 5U);
      EXPECT_NEAR(simulation.statistics().min_density, mean, 1e-12);
      EXPECT_NEAR(simulation.statistics().max_density, mean, 1e-12);
    }
}

TEST(Diffusion, FollowsBarenblattsSolution)
{
  // For m = 2, rho = t^(-1/3) max(C - x^2/(12 t^(2/3)), 0); here from t = 1
  // to 3.
  const double  mass  = 4. / 3 * 0.1 * std::sqrt(1.2);
  const Measure exact = sampled(
    [](const double x) {
      return std::max(0.1 - x * x / (12 * std::cbrt(9.)), 0.);
    },
    -2.5,
    2.5,
    mass);
  for (const unsigned int cells : {200, 800})
    {
      const auto [in_time, in_space] =
        split_error(diffusion_alone("max(0.1 - x^2/12, 0)", cells, 2),
                    2,
                    averaged(exact, cells));
      EXPECT_LT(in_time, in_space);
      EXPECT_LT(in_space, 0.05 * std::pow(5. / cells, 2));
    }
}

TEST(Diffusion, SpreadsADiracWithLongFixedSteps)
{
  Settings settings                     = diffusion_alone("", 1000, 1);
  settings.initial_density.dirac_masses = {{{0}, 1}};
  settings.time.time_step               = 0.01;
  const Measure exact                   = sampled(
    [](const double x) { return std::exp(-x * x / 0.4); }, -2.5, 2.5, 1);
  EXPECT_LT(wasserstein_1(solve(settings, 0.1), exact), 2e-4);
}

TEST(Diffusion, SettlesOnSechSquared)
{
  Settings settings = on_interval(newtonian("exp(-10*x^2)", 800), -4, 4);
  settings.initial_density.total_mass = 1;
  settings.diffusion.coefficient      = 0.1;
  const auto [in_time, in_space] = split_error(settings, 20, sech_squared(0.1));
  EXPECT_LT(in_time, in_space);
  EXPECT_LT(in_space, 1e-4);
}

TEST(Diffusion, SettlesOnTheGibbsStateWithFallingEnergy)
{
  Settings settings              = newtonian("abs(x - 1) < 0.5", 500);
  settings.potential             = Potentials::newtonian(0);
  settings.external_potential    = "-x^2/2 - x^4/10";
  settings.diffusion.coefficient = 0.2;
  Simulation<1> simulation(settings);
  double        energy = simulation.statistics().energy;
  for (const double time : {0.1, 0.5, 2., 15.})
    {
      simulation.advance_to(time);
      EXPECT_LT(simulation.statistics().energy, energy) << time;
      energy = simulation.statistics().energy;
    }

  // The free energy of exp(U/D)/Z is -D ln Z.
  const auto weight = [](const double x) {
    return std::exp(-(x * x / 2 + std::pow(x, 4) / 10) / 0.2);
  };
  double normalisation = 0;
  for (int k = -2500; k < 2500; ++k)
    normalisation += weight(k / 1000.) / 1000;
  EXPECT_LT(reported("W1",
                     wasserstein_1(simulation.measure(),
                                   sampled(weight, -2.5, 2.5, 1))),
            1e-4);
  EXPECT_NEAR(energy, -0.2 * std::log(normalisation), 1e-5);
}

TEST(Diffusion, BalancesADriftIntoAWall)
{
  // The steady state is exp(x/D), and the step is that of the drift alone.
  for (const double coefficient : {1., 100.})
    for (const unsigned int cells : {100, 800})
      {
        Settings settings =
          on_interval(newtonian("1", cells), -1, 1, Boundary::walls);
        settings.potential             = Potentials::newtonian(0);
        settings.external_potential    = "x";
        settings.diffusion.coefficient = coefficient;
        Simulation<1> simulation(settings);
        simulation.advance_to(10);
        const double steps = simulation.step();
        const double peak  = simulation.statistics().max_density;
        simulation.advance_to(11);
        const double dx = 2. / cells;
        EXPECT_NEAR(simulation.step() - steps, 1 / (0.45 * dx), 1);
        EXPECT_NEAR(simulation.statistics().max_density, peak, 1e-9);
        EXPECT_NEAR(peak,
                    std::exp((1 - dx / 2) / coefficient) /
                      (coefficient * std::sinh(1 / coefficient)),
                    dx);
      }
}

TEST(Diffusion, StartsBarenblattsSolutionFromADirac)
{
  // At t = 1, rho = (C - (m - 1) x^2/(2 m (m + 1)))^(1/(m - 1)).
  for (const double m : {2., 5., 20.})
    {
      const double p = 1 / (m - 1);
      const double k = (m - 1) / (2 * m * (m + 1));
      const double radius =
        std::pow(std::pow(k, p) * std::sqrt(M_PI) * std::tgamma(p + 1) /
                   std::tgamma(p + 1.5),
                 -1 / (2 * p + 1));
      Settings settings = on_interval(diffusion_alone("", 500, m), -3, 3);
      settings.initial_density.dirac_masses = {{{0}, 1}};
      const Measure exact                   = sampled(
        [&](const double x) { return std::pow(radius * radius - x * x, p); },
        -radius,
        radius,
        1);
      EXPECT_LT(reported("W1", wasserstein_1(solve(settings, 1), exact)),
                0.1 * 6 / 500)
        << m;
    }
}

TEST(Diffusion, ACosineGrowsAtTheLinearRate)
{
  // With mean density m, mode k grows like m k^2 W^(k) - D k^2.
  const std::vector<std::pair<std::shared_ptr<Potential>, double>> transforms =
    {{Potentials::exponential(), 0.2},
     {Potentials::function("exp(-r)/2"), 0.2},
     {Potentials::elliptic(), 0.2},
     {Potentials::newtonian(), 0.25},
     {Potentials::elliptic({2, 0}), 0.125}};
  for (const auto &[potential, transform] : transforms)
    {
      Settings settings = on_interval(
        newtonian("1.5 + 1e-5*cos(2*x)", 256), 0, 2 * M_PI, Boundary::periodic);
      settings.potential             = potential;
      settings.diffusion.coefficient = 0.1;
      Simulation<1> simulation(settings);
      const auto    amplitude = [&] {
        return simulation.statistics().max_density -
               simulation.statistics().min_density;
      };
      const double before = amplitude();
      simulation.advance_to(2);
      EXPECT_NEAR(std::log(amplitude() / before) / 2,
                  1.5 * 4 * transform - 0.4,
                  1e-3);
    }
}

TEST(Diffusion, KeepsMassAndSignWhateverTheSolversTolerance)
{
  Settings settings;
  settings.dimension = 2;
  settings.mesh      = {{-1}, {1}, {40}, Boundary::walls};
  const auto mesh    = make_discretization(settings.mesh,
                                        settings.dimension,
                                        Communicator(MPI_COMM_SELF));
  for (const double tolerance : {1e-1, 1e-4, 1e-10})
    for (const double exponent : {1., 2.})
      {
        std::vector<double> density(mesh->n_cells);
        density[500]  = 30;
        density[1203] = 10;
        DiffusionStages diffusion(*mesh, {1, exponent}, tolerance);
        for (double time = 0, dt = 1e-3; time < 5e-3; dt /= 2)
          if (std::vector<double> stage = density;
              diffusion.first_stage(dt, density.data(), stage.data()))
            {
              std::vector<double> result(density.size());
              for (std::size_t i = 0; i < result.size(); ++i)
                result[i] = (density[i] + stage[i]) / 2;
              if (diffusion.second_stage(
                    dt, density.data(), stage.data(), result.data()))
                {
                  density = result;
                  time += dt;
                  dt *= 3;
                }
            }
        EXPECT_NEAR(mesh->integral(density.data()), 0.1, 1e-15);
        EXPECT_GE(*std::min_element(density.begin(), density.end()), 0);
        EXPECT_LT(density[500], 10);
      }
}



TEST(Diffusion, OfAnyStrengthTakesTheSameSteps)
{
  for (const double exponent : {1., 2.})
    for (const double coefficient : {1e6, 1e10, 1e15, 1e30})
      {
        Settings settings =
          on_interval(newtonian("exp(-10*x^2)", 200), -1, 1, Boundary::walls);
        settings.potential          = Potentials::newtonian(0);
        settings.external_potential = "x";
        settings.diffusion          = {coefficient, exponent};
        Simulation<1> simulation(settings);
        const double  mean = simulation.statistics().mass / 2;
        simulation.advance_to(1);

        // The drift tilts the density by 1/(D m rho^(m - 1)) of itself.
        const Statistics end = simulation.statistics();
        const double     tilt =
          1.99 / (coefficient * exponent * std::pow(mean, exponent - 2));
        EXPECT_LT(simulation.step(), 2000U) << coefficient;
        EXPECT_NEAR(end.mass, 2 * mean, 1e-13);
        EXPECT_NEAR(end.max_density - end.min_density,
                    tilt,
                    0.01 * tilt + 1e-15)
          << coefficient;
      }

  Settings plane =
    on_interval(newtonian("exp(-10*r^2)", 24), -1, 1, Boundary::walls);
  plane.diffusion = {1e15, 1};
  Simulation<2> simulation(plane);
  simulation.advance_to(1);
  EXPECT_LT(simulation.step(), 500U);
  EXPECT_NEAR(simulation.statistics().max_density,
              simulation.statistics().mass / 4,
              1e-14);
}

#include "accuracy/problems.h"
#include "model/function_table.h"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <gtest/gtest.h>

#include <cmath>

using namespace problems;

namespace
{
  // Enough digits for the quotient of antiderivatives not to cancel.
  using Wide = boost::multiprecision::cpp_bin_float_50;

  Statistics
  initial_statistics(const std::string &density, const unsigned int cells)
  {
    return Simulation<1>(newtonian(density, cells)).statistics();
  }
} // namespace

TEST(VolpertMean, IsRightForEveryJump)
{
  const std::vector<std::pair<std::string, std::function<Wide(const Wide &)>>>
    laws = {
      {"2/pi*atan(10*u)",
       [](const Wide &u) -> Wide {
         return 2 / M_PI * (u * atan(10 * u) - log(1 + 100 * u * u) / 20);
       }},
      {"atan(5000*(u - 0.1))",
       [](const Wide &x) -> Wide {
         const Wide u = 5000 * (x - 0.1);
         return (u * atan(u) - log(1 + u * u) / 2) / 5000;
       }},
      {"-3*u", [](const Wide &u) -> Wide { return -1.5 * u * u; }},
      {"sign(u)", [](const Wide &u) -> Wide { return abs(u); }},
      {"(u > 0.3) - 0.25",
       [](const Wide &u) -> Wide {
         return (u > 0.3 ? Wide(u - 0.3) : Wide(0)) - u / 4;
       }},
      {"abs(u + 0.21)",
       [](const Wide &u) -> Wide { return (u + 0.21) * abs(u + 0.21) / 2; }},
      {"sqrt(abs(u))",
       [](const Wide &u) -> Wide { return u * sqrt(abs(u)) * 2 / 3; }},
      {"cos(40*u)", [](const Wide &u) -> Wide { return sin(40 * u) / 40; }}};
  std::mt19937 random(1);
  for (const auto &[formula, antiderivative] : laws)
    {
      const auto          law   = VelocityLaws::function(formula);
      const FunctionTable table = tabulate(*law, 0.7);
      double              worst = 0;
      for (int k = 0; k < 1500; ++k)
        {
          // Half of the intervals lie across or near the rough places.
          const double jump  = k == 0 ? 1.4 :
                                        std::pow(10., uniform(random, -15, 0)) *
                                         (k % 2 == 0 ? 1.4 : -1.4);
          const double start = k % 4 < 2 ? uniform(random, -0.7, 0.7) :
                                           std::array{0., 0.1, -0.21}[k % 3] -
                                             jump * uniform(random, -1, 2);
          const double p     = k == 0 ? -0.7 : std::clamp(start, -0.7, 0.7);
          const double q     = std::clamp(p + jump, -0.7, 0.7);
          worst = std::max(worst, std::abs(table.mean(p, p) - law->value(p)));
          if (p != q)
            worst = std::max(worst,
                             std::abs(table.mean(p, q) -
                                      static_cast<double>((antiderivative(q) -
                                                           antiderivative(p)) /
                                                          (Wide(q) - p))));
        }
      EXPECT_LE(worst, 1e-12 * table.largest()) << formula;
      EXPECT_NEAR(table.mean(0, 0), law->value(0), 1e-12) << formula;
    }
}

TEST(FunctionTable, KnowsItsShape)
{
  const FunctionTable sine = tabulate(*VelocityLaws::function("sin(4*u)"), 1);
  EXPECT_NEAR(sine.largest(), 1, 1e-12);
  EXPECT_NEAR(sine.largest(-0.1, 0.2), std::sin(0.8), 1e-12);
  EXPECT_TRUE(sine.is_smooth() && !sine.never_falls() && !sine.never_rises());

  const FunctionTable clipped =
    tabulate(*VelocityLaws::function("min(-u, 0.3)"), 1);
  EXPECT_TRUE(!clipped.is_smooth() && clipped.never_rises() &&
              !clipped.never_falls());
  EXPECT_TRUE(tabulate(*VelocityLaws::function("max(3*u, 0)"), 1)
                .view()
                .is_piecewise_linear);
  EXPECT_FALSE(sine.view().is_piecewise_linear);
  EXPECT_NEAR(tabulate(*VelocityLaws::function("exp(-((u - 0.4)/0.001)^2)"), 1)
                .mean(-1, 1),
              0.001 * std::sqrt(M_PI) / 2,
              1e-12);
}

TEST(FunctionTable, RefusesWhatIsNotFinite)
{
  for (const char *const formula :
       {"sqrt(u)", "1/u", "1/(u - 0.3)", "sin(1/(u - 0.3))"})
    EXPECT_TRUE(
      mentions(refusal([&] { tabulate(*VelocityLaws::function(formula), 1); }),
               "Velocity law"))
      << formula;
}

TEST(InitialDensity, JumpsAndNarrowBumpsKeepTheirMass)
{
  for (const unsigned int cells : {7, 100, 1001})
    {
      EXPECT_NEAR(
        initial_statistics("(x > -0.123456)*(x < 1.00001)", cells).mass,
        1.123466,
        1e-12);
      EXPECT_NEAR(
        initial_statistics("1000*(abs(x - 0.3137) < 1e-4)", cells).mass,
        0.2,
        1e-11);
      EXPECT_NEAR(
        initial_statistics("0.1 + 1e4*exp(-((x - 0.3137)/2e-5)^2)", cells).mass,
        0.5 + 0.2 * std::sqrt(M_PI),
        1e-11);
      EXPECT_NEAR(initial_statistics("1/sqrt(abs(x))", cells).mass,
                  4 * std::sqrt(2.5),
                  1e-6);
      EXPECT_NEAR(initial_statistics("(sin(x)/x)^2*x^2", cells).mass,
                  2.5 - std::sin(5) / 2,
                  1e-12);
    }
  EXPECT_NEAR(Simulation<2>(newtonian("r < 1", 20)).statistics().mass,
              M_PI,
              1e-6);
}

TEST(InitialDensity, CellsHoldTrueAverages)
{
  const std::vector<double> density =
    Simulation<1>(on_interval(newtonian("x^2", 3), 0, 3)).density();
  for (int i = 0; i < 3; ++i)
    EXPECT_NEAR(density[i], i * i + i + 1. / 3, 1e-12);
}

TEST(InitialDensity, SourcesAddUpAndDiracsKeepTheirPosition)
{
  Settings settings                     = newtonian("exp(-10*r^2)*10/pi", 50);
  settings.initial_density.dirac_masses = {{{0.3137, -1.234}, 3}};
  settings.initial_density.total_mass   = 2;
  const Statistics statistics           = Simulation<2>(settings).statistics();
  EXPECT_NEAR(statistics.mass, 2, 1e-14);
  EXPECT_NEAR(statistics.center.x, 0.75 * 0.3137, 1e-9);
  EXPECT_NEAR(statistics.center.y, -0.75 * 1.234, 1e-9);
}

TEST(InitialDensity, RefusesWhatIsNoDensity)
{
  for (const auto &[density, words] :
       std::vector<std::pair<std::string, std::string>>{
         {"x", "negative"},
         {"sqrt(x)", "not finite"},
         {"1/x^2", "not finite"},
         {"1/abs(x - 0.3)", "not finite"},
         {"0", "no mass"},
         {"", "there is none"},
         {"y", "no y"}})
    EXPECT_TRUE(mentions(
      refusal([&, text = density] { initial_statistics(text, 100); }), words))
      << density;
}

TEST(Wasserstein, MatchesClosedForms)
{
  const Measure dirac = Measure::from_particles({0.5}, {2});
  const Measure box   = Measure::from_cell_averages(-1, 1, {1, 1, 1});
  EXPECT_NEAR(wasserstein_1(dirac, box), 1.25, 1e-15);
  EXPECT_NEAR(wasserstein_2(box, dirac), std::sqrt(2 * (1. / 3 + 0.25)), 1e-15);
  EXPECT_NEAR(wasserstein_1(box, Measure::from_cell_averages(-2, 2, {0.5})),
              1,
              1e-15);
  EXPECT_NEAR(wasserstein_2(box, Measure::from_cell_averages(2, 4, {1, 1})),
              3 * M_SQRT2,
              1e-15);
  EXPECT_NEAR(wasserstein_1(Measure::from_particles({3, 0}, {1, 1}),
                            Measure::from_particles({1, 2}, {1.5, 0.5})),
              2.5,
              1e-15);
  EXPECT_NEAR(wasserstein_1(Measure::from_cell_averages(0, 3, {1, 0, 1}),
                            Measure::from_particles({1.5}, {2})),
              2,
              1e-15);
  EXPECT_THROW(wasserstein_1(box, Measure::from_particles({0}, {1})),
               std::invalid_argument);
  EXPECT_THROW(Measure::from_particles({0}, {-1}), std::invalid_argument);
}

TEST(Settings, AreCheckedLikeAFile)
{
  Settings settings        = newtonian("1");
  settings.time.cfl_number = 2;
  EXPECT_TRUE(
    mentions(refusal([&] { solve(settings, 0); }), "Time/CFL number"));
  settings           = newtonian("1");
  settings.potential = Potentials::exponential(1, -1);
  EXPECT_TRUE(mentions(refusal([&] { solve(settings, 0); }),
                       "Potential/Exponential/Length"));
  settings.potential = nullptr;
  EXPECT_TRUE(mentions(refusal([&] { solve(settings, 0); }), "null"));
}



TEST(FunctionTable, TakesAFormulaThatCancels)
{
  // Langevin's function, and others whose digits cancel near zero.
  for (const auto &[formula, at_one] :
       {std::pair("if(abs(u) < 1e-4, u/3, 1/tanh(u) - 1/u)",
                  1 / std::tanh(1) - 1),
        {"if(abs(u) < 1e-7, u/3, 1/tanh(u) - 1/u)", 1 / std::tanh(1) - 1},
        {"if(abs(u) < 1e-6, u/2, (1 - cos(u))/u)", 1 - std::cos(1)},
        {"if(abs(u) < 1e-8, 1, (exp(u) - 1)/u)", M_E - 1},
        {"(1e6 + tanh(u)) - 1e6", std::tanh(1)}})
    {
      const FunctionTable table = tabulate(*VelocityLaws::function(formula), 2);
      EXPECT_NEAR(table.mean(1, 1), at_one, 1e-9) << formula;
      EXPECT_TRUE(table.never_falls()) << formula;
      EXPECT_TRUE(table.is_smooth()) << formula;
    }

  // Its antiderivative is ln(sinh(u)/u).
  const FunctionTable langevin =
    tabulate(*VelocityLaws::function("if(abs(u) < 1e-4, u/3, 1/tanh(u) - 1/u)"),
             2);
  EXPECT_NEAR(langevin.mean(0, 2), std::log(std::sinh(2) / 2) / 2, 1e-12);
}

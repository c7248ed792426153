// Formulas in blocks, signals' solvers, and populations in a user's
// ParameterHandler.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"
#include "base/block_expression.h"
#include "base/limits.h"
#include "base/text.h"

#include <deal.II/base/parameter_handler.h>

#include <gtest/gtest.h>

using namespace problems;

namespace
{
  std::string
  random_formula(std::mt19937 &random, const int depth)
  {
    const auto one_of = [&](const std::vector<std::string> &choices) {
      return choices[random() % choices.size()];
    };
    const auto inner = [&] { return random_formula(random, depth - 1); };
    if (depth == 0)
      return one_of({"rho",
                     "x",
                     "t",
                     "k",
                     "pi",
                     "2",
                     "0",
                     ".5",
                     "1d-1",
                     "3E+0",
                     "rho",
                     "-x"});

    switch (random() % 9)
      {
        case 0:
          return one_of(
                   {"abs", "sqrt", "exp", "sin", "sign", "floor", "log "}) +
                 "(" + inner() + ")";
        case 1:
          return one_of({"min", "max", "pow", "atan2"}) + "(" + inner() + ", " +
                 inner() + ")";
        case 2:
          return "(" + inner() +
                 one_of({" < ", ">", "<=", " >= ", "==", "!="}) + inner() + ")";
        case 3:
          return "(" + inner() + one_of({"&&", " || "}) + inner() +
                 one_of({"&&", "||", "<"}) + inner() + ")";
        case 4:
          return "(" + inner() + " ? " + inner() + " : " + inner() + ")";
        case 5:
          return "if(" + inner() + "," + inner() + "," + inner() + ")";
        default:
          return inner() + one_of({" + ", " - ", "*", "/", "^", "**"}) +
                 inner();
      }
  }

  template <int dim>
  double
  signal_error(Settings                settings,
               const Settings::Signal &signal,
               const std::string      &exact)
  {
    settings.potential                  = Potentials::none();
    settings.initial_density.expression = "1";
    settings.signals                    = {signal};
    Simulation<dim> simulation(settings);
    simulation.advance_to(0.1);
    const Expression formula = Expression(exact).compiled({"x", "y", "z", "t"});
    return geometries::l1_error<dim>(
      simulation,
      [&](const dealii::Point<dim> &p) {
        return formula(
          {p[0], dim > 1 ? p[1 % dim] : 0, dim > 2 ? p[2 % dim] : 0, 0.1});
      },
      "S");
  }

  template <int dim>
  void
  check_signals(const Settings &settings, const double tolerance)
  {
    using Condition        = Settings::Signal::Condition;
    const std::string last = std::string(1, "xyz"[dim - 1]);
    const std::string wave =
      "cos(2*pi*x)" + std::string(dim > 1 ? "*cos(2*pi*" + last + ")" : "");
    const std::string k2 = dim > 1 ? "8*pi^2" : "4*pi^2";

    EXPECT_LT(signal_error<dim>(settings,
                                {"S", 1, 0.1, 1, "0", wave},
                                wave + "*exp(-t - 0.1*" + k2 + "*t)"),
              tolerance);
    EXPECT_LT(signal_error<dim>(
                settings, {"S", 0, 1, 0, "3 + " + k2 + "*" + wave, "7"}, wave),
              tolerance);
    EXPECT_LT(signal_error<dim>(settings,
                                {"S",
                                 0,
                                 1,
                                 0,
                                 k2 + "*" + wave + " + 50*((2 + " + wave +
                                   ")^2 - S^2)",
                                 "1"},
                                "2 + " + wave),
              tolerance);
    if (settings.mesh.boundary == Boundary::periodic)
      return;

    const std::string front = "exp(2*t + x + " + last + ")";
    EXPECT_LT(
      signal_error<dim>(
        settings,
        {"S", 1, dim > 1 ? 1 : 0.5, 0, "0", front, Condition::dirichlet, front},
        front),
      tolerance);
  }
} // namespace

TEST(Terms, BlocksGiveWhatMuparserGives)
{
  using Kind = BlockExpression::Kind;
  std::mt19937          random(3);
  constexpr std::size_t n = 21;
  AlignedArray          x(n);
  AlignedArray          rho(n);
  for (std::size_t i = 0; i < n; ++i)
    {
      x[i]   = uniform(random, -2, 2);
      rho[i] = i % 5 == 0 ? 0 : uniform(random, 0, 3);
    }

  int n_compared = 0;
  for (int trial = 0; trial < 1500; ++trial)
    {
      Expression formula;
      if (!refusal([&] {
             formula =
               Expression(random_formula(random, trial % 4), "c = 3, k = c/2")
                 .compiled({"rho", "x", "t"});
           }).empty())
        continue;
      BlockExpression blocks(
        {{"rho", Kind::varying}, {"x", Kind::fixed, x}, {"t", Kind::uniform}},
        n);
      const std::size_t result = blocks.add_result(blocks.parse(formula));
      for (const double time : {0.3, 2.})
        {
          const double *const arguments[3] = {&rho[2], nullptr, &time};
          std::vector<double> values(n);
          blocks.evaluate(result, arguments, 2, n - 2, &values[2]);
          for (std::size_t i = 2; i < n; ++i, ++n_compared)
            if (const double expected = formula({rho[i], x[i], time});
                std::isfinite(expected))
              ASSERT_NEAR(values[i], expected, 1e-11 * (1 + std::abs(expected)))
                << formula.text();
            else
              ASSERT_FALSE(std::isfinite(values[i])) << formula.text();
        }
    }
  EXPECT_GT(n_compared, 40000);
}

TEST(Terms, BesselsFunctionsHaveTheirTabulatedValues)
{
  const auto value = [](const std::string &text,
                        const std::string &constants = "") {
    return Expression(text, constants).compiled({})({});
  };
  // The digits are SciPy's; see cli/test_reference_values.py.
  EXPECT_NEAR(value("besselk(0, 1)"), 0.4210244382407083, 1e-15);
  EXPECT_NEAR(value("besseli(1, 1)"), 0.5651591039924851, 1e-15);
  EXPECT_NEAR(value("besselj(0, 2.404825557695773)"), 0, 1e-15);
  EXPECT_NEAR(value("bessely(0.5, pi)"), std::sqrt(2) / M_PI, 1e-15);
  EXPECT_TRUE(std::isinf(value("besselk(0, 0)")));
  EXPECT_TRUE(std::isnan(value("besselk(0, -1)")));
  EXPECT_EQ(value("besselk + t", "besselk = 1, t = 2"), 3);
}

TEST(Signals, HaveTheirClosedFormsOnEveryMesh)
{
  for (const Boundary boundary : {Boundary::walls, Boundary::periodic})
    {
      Settings box;
      box.mesh = {{-0.5}, {0.5}, {100}, boundary};
      check_signals<1>(box, 5e-4);
      box.mesh.cells = {40, 31};
      check_signals<2>(box, 4e-3);
      box.mesh.cells = {20, 3, 17};
      check_signals<3>(box, 0.03);
    }
  check_signals<1>(geometries::on_cube(geometries::Kind::distorted, 100), 1e-3);
  check_signals<2>(geometries::on_cube(geometries::Kind::simplices, 32), 0.01);
}

TEST(Signals, AsManyAsAreAllowedStartFromTheirInitialValues)
{
  Settings settings;
  settings.mesh                       = {{0}, {1}, {20}, Boundary::walls};
  settings.potential                  = Potentials::none();
  settings.initial_density.expression = "2";
  for (std::size_t k = 0; k < limits::names; ++k)
    settings.signals.push_back({"S" + std::to_string(k),
                                1,
                                1,
                                0,
                                "rho",
                                std::to_string(k) + "*rho + t"});

  Simulation<1> simulation(settings);
  simulation.advance_to(0.5);
  for (std::size_t k = 0; k < limits::names; ++k)
    EXPECT_NEAR(simulation.get_vector(settings.signals[k].name).mean_value(),
                2. * k + 1,
                1e-10);
}

TEST(Terms, AUsersHandlerLearnsTheNames)
{
  const auto parse = [](const std::string &text) {
    dealii::ParameterHandler prm;
    prm.enter_subsection("Ours");
    Settings::declare_parameters(prm);
    prm.parse_input_from_string(text);
    Settings settings;
    settings.parse_parameters(prm);
    prm.leave_subsection();
    return settings;
  };
  const std::string text     = R"(
    subsection Signals
      set Names = S, N
    end
    subsection Species
      set Names = a, b
      subsection b
        subsection Response
          subsection N
            subsection Linear
              set Slope = 4
            end
          end
        end
      end
    end
)";
  const Settings    settings = parse(text);
  ASSERT_EQ(settings.species.size(), 2U);
  EXPECT_TRUE(settings.species[0].responses.empty());
  ASSERT_EQ(settings.species[1].responses.size(), 1U);
  EXPECT_EQ(settings.species[1].responses.at("N").law->value(1), 4);
  EXPECT_TRUE(
    mentions(refusal([&] {
               parse(text + "subsection Diffusion\nset Coefficient = 1\nend");
             }),
             "Diffusion/Coefficient: with Species/Names"));
}

TEST(Terms, NamesInCppAreChecked)
{
  Settings settings;
  settings.species                   = {{"prey", typed("1")}};
  settings.species[0].responses["S"] = {};
  const auto message                 = [&] {
    return refusal([&] { const Simulation<1> simulation(settings); });
  };
  EXPECT_TRUE(mentions(message(), "Species/prey/Response/S: there is no 'S'"));
  settings.species[0].responses.clear();
  settings.species[0].interactions["wolf"] = Potentials::newtonian();
  EXPECT_TRUE(mentions(message(), "Interaction/wolf: there is no 'wolf'"));
  settings.species[0].interactions.clear();
  settings.potential = Potentials::newtonian();
  EXPECT_TRUE(mentions(message(), "Potential/Name: with Species/Names"));
}

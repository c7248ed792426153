// Species, signals and typed terms against closed forms.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"
#include "base/text.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;

namespace
{
  /// The integral of g(x) times a vector of a run on the line.
  double
  moment_of(
    const Simulation<1>                 &simulation,
    const std::string                   &name,
    const std::function<double(double)> &g = [](double /*x*/) { return 1.; })
  {
    double sum = 0;
    for_each_cell<1>(
      simulation,
      name,
      [&](const dealii::Point<1> &p, const double volume, const double value) {
        sum += volume * value * g(p[0]);
      });
    return sum;
  }

  double
  center_of(const Simulation<1> &simulation, const std::string &name)
  {
    return moment_of(simulation, name, [](const double x) { return x; }) /
           moment_of(simulation, name);
  }

  /// The species `fast` and `slow`, which both feel -|x|/2 from both, in U =
  /// slope x.
  Settings
  two_in_one_place(const double slope)
  {
    Settings settings;
    settings.mesh = {{-1}, {6}, {2000}};
    for (const auto &[name, speed, mass] :
         {std::tuple{"fast", 3., 1.}, {"slow", 1., 2.}})
      {
        Settings::Species &species           = settings.species.emplace_back();
        species.name                         = name;
        species.initial_density.dirac_masses = {{{0}, mass}};
        species.velocity_law                 = VelocityLaws::linear(speed);
        species.external_potential           = to_text(slope) + "*x";
        species.interactions = {{"fast", Potentials::newtonian()},
                                {"slow", Potentials::newtonian()}};
      }
    return settings;
  }

  /// With c = cos(pi (x + 1/2)) cos(pi (y + 1/2)), the solution is a = 0.3 + A
  /// c, b = 0.2 + B c and S = 1 + C c for given amplitudes in t. Every velocity
  /// is then a function of c times grad c, and the reactions make up for what
  /// is left.
  template <int dim>
  double
  manufactured_error(Settings settings)
  {
    const std::string c =
      dim == 1 ? "cos(pi*(x + 0.5))" : "(cos(pi*(x + 0.5))*cos(pi*(y + 0.5)))";
    const std::string c_x = dim == 1 ?
                              "(-pi*sin(pi*(x + 0.5)))" :
                              "(-pi*sin(pi*(x + 0.5))*cos(pi*(y + 0.5)))";
    const std::string c_y =
      dim == 1 ? "0" : "(-pi*cos(pi*(x + 0.5))*sin(pi*(y + 0.5)))";
    const std::string k2 = "(" + std::to_string(dim) + "*pi^2)";
    const std::string A  = "(0.1*cos(6*t))";
    const std::string B  = "(0.1*sin(6*t))";
    const std::string C  = "(0.5*exp(-2*t))";
    const auto        a  = [&](const std::string &z) {
      return "(0.3 + " + A + "*" + z + ")";
    };
    const auto b = [&](const std::string &z) {
      return "(0.2 + " + B + "*" + z + ")";
    };
    const auto S = [&](const std::string &z) {
      return "(1 + " + C + "*" + z + ")";
    };
    const auto divergence = [&](const auto &g) {
      return "((" + g("(" + c + " + 1e-4)") + " - " + g("(" + c + " - 1e-4)") +
             ")/2e-4*(" + c_x + "^2 + " + c_y + "^2) - " + k2 + "*" + c + "*" +
             g(c) + ")";
    };

    Settings::Species first          = {"a"};
    first.initial_density.expression = "0.3 + 0.1*" + c;
    first.interactions["b"]          = Potentials::elliptic({0.1, 1});
    first.responses["S"].sensitivity = "0.3/S";
    first.flow     = "0.4*t*" + c_x + (dim == 1 ? "" : "; 0.4*t*" + c_y);
    first.mobility = "1 - a - b";
    first.diffusion.coefficient = 0.1;
    first.reaction = "a*(b - S) - " + a(c) + "*(" + b(c) + " - " + S(c) +
                     ") - 0.6*sin(6*t)*" + c + " + " +
                     divergence([&](const std::string &z) {
                       return "(" + a(z) + "*(1 - " + a(z) + " - " + b(z) +
                              ")*(" + B + "/(1 + 0.1*" + k2 + ") + 0.3*" + C +
                              "/" + S(z) + " + 0.4*t) - 0.1*" + A + ")";
                     });

    Settings::Species second          = {"b"};
    second.initial_density.expression = "0.2";
    second.external_potential         = "0.1*cos(t)*" + c;
    second.pressure                   = "0.05*(a + 2*b)";
    second.diffusion                  = {0.1, 2};
    second.reaction =
      "0.6*cos(6*t)*" + c + " + " + divergence([&](const std::string &z) {
        return "(" + b(z) + "*(0.1*cos(t) - 0.05*(" + A + " + 2*" + B +
               ") - 0.2*" + B + "))";
      });

    settings.species = {first, second};
    settings.signals = {{"S",
                         0.5,
                         0.2,
                         1,
                         "-a*S^2 + " + a(c) + "*" + S(c) + "^2 + " + S(c) +
                           " + (0.2*" + k2 + " - 1)*" + C + "*" + c,
                         "1 + 0.5*" + c}};

    Simulation<dim>  simulation(settings);
    constexpr double time = 0.25;
    simulation.advance_to(time);
    double error = 0;
    for (const auto &[name, mean, amplitude] :
         {std::tuple{"a", 0.3, 0.1 * std::cos(6 * time)},
          {"b", 0.2, 0.1 * std::sin(6 * time)},
          {"S", 1., 0.5 * std::exp(-2 * time)}})
      error += l1_error<dim>(
        simulation,
        [mean = mean, amplitude = amplitude](const dealii::Point<dim> &p) {
          return mean + amplitude * std::cos(M_PI * (p[0] + 0.5)) *
                          (dim == 1 ? 1 : std::cos(M_PI * (p[dim - 1] + 0.5)));
        },
        name);
    return error;
  }

  Settings
  on_unit_box(const unsigned int cells)
  {
    Settings settings;
    settings.mesh = {{-0.5}, {0.5}, {cells}, Boundary::walls};
    return settings;
  }
} // namespace

TEST(Populations, SpeciesInOneDiracMassStayTogetherOrPart)
{
  for (const Model model : {Model::macroscopic, Model::particles})
    for (const auto &[slope, fast, slow] : {std::tuple{1., 9. / 7, 9. / 7},
                                            {2.5, 4.5, 3.},
                                            {-1., -9. / 7, -9. / 7}})
      {
        Settings settings = two_in_one_place(slope);
        settings.model    = model;
        Simulation<1> simulation(settings);
        const double  time = slope > 0 ? 1 : 0.5;
        simulation.advance_to(time);
        for (const auto &[name, speed] :
             {std::pair{"fast", fast}, {"slow", slow}})
          EXPECT_LT(reported(std::string("speed of ") + name +
                               " for g = " + to_text(slope),
                             std::abs(
                               center_of(simulation, name) / time / speed - 1)),
                    model == Model::particles ? 1e-5 : 0.01);
      }
}

TEST(Populations, OneSpeciesInTwoPartsIsTheSame)
{
  Settings whole      = chemotaxis(three_bumps, 1000);
  whole.model         = Model::particles;
  const Measure exact = solve(whole, 2);

  Settings parts;
  parts.particles.count = 2000;
  for (const auto &[name, share] :
       {std::pair{"left", "1/(1 + exp(x))"}, {"right", "1/(1 + exp(-x))"}})
    parts.species.push_back(
      {name,
       typed(std::string(share) + "*(" + three_bumps + ")"),
       whole.velocity_law});
  for (Settings::Species &species : parts.species)
    species.interactions = {{"left", whole.potential},
                            {"right", whole.potential}};
  EXPECT_LT(reported("two parts on a mesh, W1",
                     wasserstein_1(solve(parts, 2), exact)),
            6e-3);
  parts.model = Model::particles;
  EXPECT_LT(reported("two parts as particles, W1",
                     wasserstein_1(solve(parts, 2), exact)),
            3e-4);
}

TEST(Populations, ParticlesAndMeshesAgreeOnAChase)
{
  Settings settings =
    read_parameter_file(COALESCE_EXAMPLES "/applications/predator-and-prey.prm",
                        {"Particles/Count=1000"});
  Simulation<1> mesh(settings);
  settings.model = Model::particles;
  Simulation<1> particles(settings);
  for (const double time : {1., 5.})
    {
      mesh.advance_to(time);
      particles.advance_to(time);
      EXPECT_LT(reported("chase, W1",
                         wasserstein_1(mesh.measure(), particles.measure())),
                0.01);
      EXPECT_NEAR(center_of(mesh, "prey"), center_of(particles, "prey"), 0.005);
      EXPECT_NEAR(mesh.statistics().energy,
                  particles.statistics().energy,
                  0.005);
    }
}

TEST(Populations, ADiracMassFollowsASignalWithItsVolpertMean)
{
  // Beside a wind, the signal's gradient falls from 1/2 to -1/2 across the
  // mass.
  for (const bool is_uniform : {true, false})
    {
      Settings settings =
        is_uniform ? on_unit_box(1000) : on_cube(Kind::distorted, 1000);
      settings.potential                    = Potentials::none();
      settings.initial_density.dirac_masses = {{{-0.01}, 1}};
      settings.signals                      = {{"S", 0, 1, 49, "rho"}};
      settings.responses["S"].law = VelocityLaws::function("u + 6*u^2");
      settings.flow               = "-0.3";
      Simulation<1> simulation(settings);
      simulation.advance_to(0.1);
      EXPECT_NEAR(reported("speed by a signal",
                           (simulation.statistics().center.x + 0.01) / 0.1),
                  0.2,
                  0.03);
    }
}

TEST(Populations, ThePulseOfBacteriaHasItsSpeed)
{
  Simulation<1> simulation(read_parameter_file(
    COALESCE_EXAMPLES "/applications/travelling-pulse.prm"));
  const auto    place_at = [&](const double time) {
    simulation.advance_to(time);
    const std::vector<double> density = simulation.density();
    const double              peak =
      simulation
        .cell_centers()[std::max_element(density.begin(), density.end()) -
                        density.begin()]
        .x;
    return concentration_near(simulation.measure(), peak, 2).left;
  };
  const double start = place_at(12);
  // The exact speed is derived in cli/test_reference_values.py.
  EXPECT_NEAR(reported("speed of the pulse", (place_at(18) - start) / 6),
              0.73757,
              0.003 * 0.73757);
}

TEST(Populations, TrafficHasItsShockAndItsFan)
{
  Settings settings = without_interaction(-6, 6, 1200, "x < 0 ? 0.2 : 0.7");
  settings.mobility = "1 - rho";
  settings.flow     = "1";
  Simulation<1> shock(settings);
  shock.advance_to(4);
  double excess = 0;
  for_each_cell<1>(
    shock,
    "density",
    [&](const dealii::Point<1> &p, const double volume, const double density) {
      if (std::abs(p[0]) > 1.5)
        return;
      excess += volume * (density - 0.2);
      EXPECT_NEAR(density, 0.45, 0.25 + 1e-6);
    });
  EXPECT_LT(reported("speed of the shock",
                     std::abs((1.5 - excess / 0.5) / 4 / 0.1 - 1)),
            0.005);
  EXPECT_LE(shock.statistics().max_density, 1 + 1e-14);

  settings.initial_density.expression = "x < 0";
  Simulation<1> fan(settings);
  fan.advance_to(2);
  EXPECT_LT(reported("the fan, L1",
                     l1_error<1>(fan,
                                 [](const dealii::Point<1> &p) {
                                   return std::clamp(0.5 - p[0] / 4, 0., 1.);
                                 })),
            0.002);
}

TEST(Populations, ARisingMobilityGivesBurgersShock)
{
  Settings settings = without_interaction(-1, 3, 800, "x > 0 && x < 1");
  settings.mobility = "rho/2";
  settings.flow     = "1";
  Simulation<1> simulation(settings);
  simulation.advance_to(1);
  EXPECT_LT(reported("Burgers, L1",
                     l1_error<1>(simulation,
                                 [](const dealii::Point<1> &p) {
                                   return p[0] < 1.5 ?
                                            std::clamp(p[0], 0., 1.) :
                                            0;
                                 })),
            0.01);
  EXPECT_LT(simulation.statistics().max_density, 1.001);
}

TEST(Populations, FishersWaveKeepsItsShape)
{
  Settings settings =
    without_interaction(-20, 40, 600, "(1 + exp(x/sqrt(6)))^-2");
  settings.reaction              = "rho*(1 - rho)";
  settings.diffusion.coefficient = 1;
  Simulation<1> simulation(settings);
  const double  mass = simulation.statistics().mass;
  simulation.advance_to(8);
  EXPECT_LT(reported("speed of Fisher's wave",
                     std::abs((simulation.statistics().mass - mass) / 8 /
                                (5 / std::sqrt(6)) -
                              1)),
            0.005);
  EXPECT_LE(simulation.statistics().max_density, 1);
}

TEST(Populations, KellerSegelModesGrowAtTheirRates)
{
  for (const auto &[k, chi] : {std::pair{1., 5.}, {2., 8.}, {1., 1.}})
    {
      const double      rate = -(0.5 + k * k) + std::sqrt(0.25 + chi * k * k);
      const std::string mode = "1e-6*cos(" + to_text(k) + "*x)";
      Settings settings      = without_interaction(0, M_PI, 100, "1 + " + mode);
      settings.diffusion.coefficient = 1;
      settings.signals               = {
                      {"S", 1, 1, 1, "rho", "1 + " + mode + "/" + to_text(rate + 1 + k * k)}};
      settings.responses["S"].law = VelocityLaws::linear(chi);
      Simulation<1> simulation(settings);
      const auto    amplitude = [&, k = k] {
        return moment_of(simulation, "density", [=](const double x) {
          return std::cos(k * x);
        });
      };
      const double first = amplitude();
      simulation.advance_to(2);
      EXPECT_LT(reported("growth rate " + rounded(rate),
                         std::abs(std::log(amplitude() / first) / 2 / rate -
                                  1)),
                0.005);
    }
}

TEST(Populations, SpeciesUnderOnePressureSpreadAsOneAndDoNotMix)
{
  // Barenblatt's solution of rho_t = (rho^2)''/2, from t = 1 to 3.
  std::vector<double> overlaps;
  for (const unsigned int cells : {100, 400})
    {
      Settings settings;
      settings.mesh = {{-4}, {4}, {cells}};
      for (const auto &[name, side] :
           {std::pair{"a", "x < 0.8"}, {"b", "x > 0.8"}})
        {
          settings.species.push_back(
            {name, typed("max(1 - x^2/6, 0)*(" + std::string(side) + ")")});
          settings.species.back().pressure = "a + b";
        }
      Simulation<1> simulation(settings);
      simulation.advance_to(2);
      const double error =
        reported("Barenblatt, L1",
                 l1_error<1>(simulation, [](const dealii::Point<1> &p) {
                   return std::max(1 / std::cbrt(3) - p[0] * p[0] / 18, 0.);
                 }));
      EXPECT_LT(error, cells == 400 ? 3e-4 : 2e-3);
      overlaps.push_back(reported("overlap",
                                  simulation.get_vector("a") *
                                    simulation.get_vector("b") * 8 / cells));
    }
  EXPECT_LT(overlaps[1], overlaps[0] / 2);
}

TEST(Populations, AllTermsTogetherAreOfSecondOrder)
{
  const auto order =
    [](const std::string &what, const double coarse, const double fine) {
      return reported(what + ", order",
                      std::log2(coarse / reported(what + ", L1", fine)) / 2);
    };
  EXPECT_GT(order("line",
                  manufactured_error<1>(on_unit_box(50)),
                  manufactured_error<1>(on_unit_box(200))),
            1.9);
  EXPECT_GT(order("square",
                  manufactured_error<2>(on_unit_box(12)),
                  manufactured_error<2>(on_unit_box(48))),
            1.9);
  for (const Kind kind : all_kinds)
    EXPECT_GT(order(name(kind),
                    manufactured_error<2>(on_cube(kind, 6)),
                    manufactured_error<2>(on_cube(kind, 24))),
              1.7);

  // Fixed steps leave the diffusion implicit.
  const auto with_fixed_steps = [](const unsigned int cells) {
    Settings settings       = on_unit_box(cells);
    settings.time.time_step = 0.05 / cells;
    return manufactured_error<1>(settings);
  };
  EXPECT_GT(order("fixed steps", with_fixed_steps(20), with_fixed_steps(80)),
            1.9);
}

TEST(Populations, AReactionAloneHasItsClosedForm)
{
  for (const auto &[reaction, exact] :
       {std::pair{"rho*(1 - rho)", 1 / (1 + 9 * std::exp(-3))},
        {"-rho", 0.1 * std::exp(-3)},
        {"rho*cos(4*t)", 0.1 * std::exp(std::sin(12) / 4)},
        {"t > 1", 2.1},
        {"1e9*rho*(1 - rho)", 1.},
        {"1e6*(2 + sin(t) - rho)", 2 + std::sin(3)}})
    {
      Settings settings = without_interaction(0, 1, 200, "0.1");
      settings.reaction = reaction;
      Simulation<1> simulation(settings);
      simulation.advance_to(3);
      EXPECT_LT(reported(reaction,
                         std::abs(simulation.statistics().mass / exact - 1)),
                3e-4);
      EXPECT_LT(reported("steps", simulation.step()), 10000);
    }

  Settings settings = without_interaction(0, 1, 200, "x");
  for (const char *const reaction : {"-sqrt(rho)", "-1e8*rho"})
    {
      settings.reaction = reaction;
      Simulation<1> simulation(settings);
      simulation.advance_to(3);
      EXPECT_LT(simulation.statistics().mass, 1e-12);
      EXPECT_GE(simulation.statistics().min_density, 0);
      EXPECT_LT(reported("steps", simulation.step()), 10000);
    }
}

TEST(Populations, AFastExchangeMovesAtTheMeanSpeed)
{
  Settings settings;
  settings.mesh            = {{-1}, {3}, {400}};
  settings.species         = {{"moving", typed("exp(-20*x^2)")}, {"resting"}};
  settings.species[0].flow = "1";
  settings.species[0].reaction = "1e8*(resting - 3*moving)";
  settings.species[1].reaction = "-1e8*(resting - 3*moving)";
  Simulation<1> simulation(settings);
  const double  mass = simulation.statistics().mass;
  simulation.advance_to(4);
  EXPECT_NEAR(simulation.statistics().mass, mass, 1e-12);
  EXPECT_NEAR(reported("its centre", simulation.statistics().center.x),
              1,
              2e-3);
  EXPECT_NEAR(moment_of(simulation, "resting"), 0.75 * mass, 1e-6);
  EXPECT_LT(reported("steps", simulation.step()), 20000);
}

TEST(Populations, AFastSignalIsElliptic)
{
  Settings settings = without_interaction(-2, 2, 200, "4*exp(-4*(x - 0.5)^2)");
  settings.diffusion.coefficient = 0.5;
  Settings elliptic              = settings;
  elliptic.potential             = Potentials::elliptic();
  const Measure exact            = solve(elliptic, 1);

  settings.responses["S"] = {};
  for (const double time_scale : {0., 1e-12, 1e-6})
    {
      settings.signals = {{"S", time_scale, 1, 1, "rho"}};
      Simulation<1> simulation(settings);
      simulation.advance_to(1);
      EXPECT_LT(reported("fast signal, W1",
                         wasserstein_1(simulation.measure(), exact)),
                1e-4);
      EXPECT_LT(reported("steps", simulation.step()), 5000);
    }
}

TEST(Populations, ASignalThatIsEatenFastStaysPositive)
{
  for (const char *const source : {"-1e5*rho*N", "-50*rho*N/(1e-4 + N)"})
    {
      Settings settings            = without_interaction(0, 1, 100, "x < 0.3");
      settings.signals             = {{"N", 1, 0.1, 0, source, "1"}};
      const Simulation<1> *running = nullptr;
      settings.output.observers    = {
           at_every_step([&](const Solution    &/*solution*/) {
          const auto &nutrient = running->get_vector("N");
          EXPECT_GE(*std::min_element(nutrient.begin(), nutrient.end()),
                    -1e-15);
        })};
      Simulation<1> simulation(settings);
      running = &simulation;
      simulation.advance_to(5);

      // It is all but zero at x = 0.3, and the slowest mode is left.
      const double k = M_PI / 1.4;
      EXPECT_NEAR(moment_of(simulation, "N"),
                  5.6 / (M_PI * M_PI) * std::exp(-0.5 * k * k),
                  0.003);
    }
}

TEST(Populations, RandomOnesKeepMassSignAndRoom)
{
  std::mt19937 random(14);
  for (int trial = 0; trial < 24; ++trial)
    {
      SCOPED_TRACE(trial);
      const auto number = [&](const double lower, const double upper) {
        return "(" + to_text(uniform(random, lower, upper)) + ")";
      };
      const bool is_line          = trial % 3 != 0;
      Settings   settings         = trial % 4 == 0 ?
                                      on_unit_box(is_line ? 80 : 14) :
                                      on_cube(all_kinds[trial % 4 - 1], is_line ? 60 : 8);
      settings.macroscopic.scheme = upwind_schemes[trial % 5 == 0];
      settings.signals            = {{"S", trial % 2 * 0.1, 0.1, 1, "a - b"}};
      const bool shares_room      = trial % 2 == 0;
      for (const std::string name : {"a", "b"})
        {
          Settings::Species &species = settings.species.emplace_back(
            Settings::Species{name,
                              typed("0.25*(sin(" + number(3, 20) + "*x) > " +
                                    number(-0.9, 0.3) + ")")});
          species.initial_density.noise = 1;
          species.initial_density.seed  = trial;
          species.mobility =
            shares_room ? "1 - a - b" : "1 - " + name + "^" + number(1, 6);
          species.flow = number(-2, 2) + "*cos(9*t)" +
                         (is_line ? "" : ";" + number(-2, 2) + "*x");
          species.responses["S"] = {is_line ? VelocityLaws::arctan() :
                                              VelocityLaws::linear(),
                                    number(-3, 3)};
          species.interactions[trial % 3 == 1 ? "a" : "b"] =
            Potentials::exponential(uniform(random, -9, 9), 0.3);
          species.diffusion.coefficient =
            shares_room ? 0 : std::pow(10, uniform(random, -4, -1));
        }

      const auto check = [&](auto &&simulation) {
        const auto masses = [&] {
          std::array<double, 2> result = {};
          for (int k = 0; k < 2; ++k)
            for_each_cell<std::remove_reference_t<
              decltype(simulation.get_triangulation())>::dimension>(
              simulation,
              k == 0 ? "a" : "b",
              [&](
                const auto & /*p*/, const double volume, const double density) {
                EXPECT_GE(density, 0);
                EXPECT_LE(density - 1, 1e-13);
                result[k] += volume * density;
              });
          return result;
        };
        const std::array<double, 2> first = masses();
        for (int k = 1; k <= 10; ++k)
          {
            simulation.advance_to(0.05 * k);
            EXPECT_NEAR(masses()[0], first[0], 1e-14);
            EXPECT_NEAR(masses()[1], first[1], 1e-14);
            EXPECT_LE(simulation.statistics().max_density -
                        (shares_room ? 1 : 2),
                      1e-13);
          }
      };
      if (is_line)
        check(Simulation<1>(settings));
      else
        check(Simulation<2>(settings));
    }
}

#pragma once

// What needs no mesh: formulas, measures and parameters.

#include <deal.II/base/parameter_handler.h>

#include <coalesce/base/expression.h>
#include <coalesce/base/measure.h>
#include <coalesce/base/position.h>
#include <coalesce/base/solution.h>
#include <coalesce/model/settings.h>
#include <coalesce/simulation.h>
#include <coalesce/version.h>

#include <fstream>

#include "plugins.h"

namespace client
{
  /// Users could derive from Solution, to try their observers.
  struct Mock : Solution
  {
    double
    time() const override
    {
      return 0;
    }
    std::uint64_t
    step() const override
    {
      return 7;
    }
    std::vector<double>
    density() const override
    {
      return {1};
    }
    std::vector<Position>
    cell_centers() const override
    {
      return {Position()};
    }
    Statistics
    statistics() const override
    {
      return {};
    }
    Measure
    measure() const override
    {
      return Measure({{0, 1, 3}});
    }
  };

  inline void
  use_potentials_and_laws()
  {
    Position far;
    far.x         = 1;
    far.y         = 2;
    far.z         = 2;
    far.dimension = 3;
    expect("a distance", far.norm(), 3);

    expect("newtonian", Potentials::newtonian(2)->value({1}), -1);
    expect("in 3D", Potentials::newtonian()->value(far), 1 / (12 * pi));
    expect("exponential",
           Potentials::exponential(2, 3)->value(far),
           3 * std::exp(-1));
    expect("morse",
           Potentials::morse(4, 3, 2, 1)->value(far),
           4 * std::exp(-1) - 2 * std::exp(-3));
    expect("its defaults",
           Potentials::morse()->value({2}),
           std::exp(-1) - std::exp(-2));
    expect("no potential", Potentials::none()->value(far), 0);
    expect("a typed potential", Potentials::function("r*z")->value(far), 6);
    expect_true("an equation",
                Potentials::elliptic()->elliptic_equation().has_value());

    ExponentialSum::Term term = {};
    term.weight               = 3;
    term.length               = 2;
    ExponentialSum sum;
    sum.newtonian = 1;
    sum.terms     = {term};
    expect("a sum", sum.value({2}), 3 * std::exp(-1) - 1);

    expect("linear", VelocityLaws::linear(2)->value(3), 6);
    expect("arctan", VelocityLaws::arctan(3, 2)->value(0.5), 1.5);
    expect("its defaults", VelocityLaws::arctan()->value(0.1), 0.5);
    expect("no law", VelocityLaws::none()->value(1), 0);
    expect("a typed law", VelocityLaws::function("u^3")->value(2), 8);
    expect("a typed equilibrium", Equilibria::function("v*u")->value(2, 3), 6);
  }

  inline void
  use_expressions_and_measures()
  {
    const Expression formula =
      Expression("k*a", "k = 2").compiled({"a", "b"}, "Section");
    expect("a formula", formula({3, 4}), 6);
    expect_true("its variables", formula.uses("a") && !formula.uses("b"));
    expect_true("its parts",
                formula.text() == "k*a" && formula.constants() == "k = 2");
    expect_true("no formula", Expression().empty() && !formula.empty());
    expect_error<InputError>("an unknown variable", [] {
      Expression(std::string("c")).compiled({"a"});
    });

    const Measure here  = Measure::from_particles({0}, {4});
    const Measure there = Measure::from_cell_averages(0, 2, {2, 2});
    expect("a mass", there.mass(), 4);
    expect("W1", wasserstein_1(here, there), 4);
    expect("W2", wasserstein_2(here, there), std::sqrt(16. / 3));
    expect_error<std::invalid_argument>("unequal masses", [&] {
      wasserstein_1(here, Mock().measure());
    });
    const Measure::Piece piece = Mock().measure().pieces().at(0);
    expect("a piece", piece.mass * (piece.right - piece.left), 3);

    Counter counter;
    counter.observe(Mock());
    expect("a mock", counter.last_step, 7);
  }

  inline void
  use_a_parameter_file()
  {
    std::ofstream("client.prm") << R"(
      subsection Potential
        set Name = cone
        subsection Cone
          subsection More
            set Count               = 3
            set Numbers             = 0.5
            set Counts              = 4, 5
            set Text                = some words
            set File                = client.prm
            set Choice              = b
            set Choices             = a, b
            set Function expression = 2*r
          end
        end
      end
      subsection Initial density
        set Sources = box
      end
      )";
    const Settings settings =
      read_parameter_file("client.prm",
                          {"Potential/Cone/Strength=2",
                           "Velocity law/Name=identity",
                           "Model=kinetic",
                           "Kinetic/Equilibrium/Name=tilt",
                           "Mesh/Geometry=cube",
                           "Output/Observers=counter",
                           "Postprocess/Postprocessors=exposure"});
    const auto &cone = dynamic_cast<const Cone &>(*settings.potential);
    expect("an assignment", cone.strength, 2);
    expect("numbers", cone.count + cone.numbers.at(0) + cone.counts.at(1), 8.5);
    expect_true("texts",
                cone.text == "some words" && cone.choice == "b" &&
                  cone.choices.size() == 2 && std::ifstream(cone.file).good());
    expect_true("a path", cone.path == "Potential/Cone/More/Text");
    expect("a plugin's formula", cone.formula({2}), 4);
    expect_true(
      "the chosen plugins",
      dynamic_cast<Identity *>(settings.velocity_law.get()) &&
        dynamic_cast<Tilt *>(settings.kinetic.equilibrium.get()) &&
        dynamic_cast<Cube *>(settings.mesh.geometry.get()) &&
        dynamic_cast<Box *>(settings.initial_density.sources.at(0).get()) &&
        dynamic_cast<Counter *>(settings.output.observers.at(0).get()) &&
        dynamic_cast<Exposure *>(
          settings.postprocess.postprocessors.at(0).get()));
    expect("the default dimension",
           read_parameter_file("client.prm").dimension,
           1);

    expect_error<InputError>("a value out of range", [] {
      read_parameter_file("client.prm", {"Potential/Cone/More/Count=10"});
    });
    expect_true("the ranges",
                Range::positive().lowest > 0 &&
                  Range::non_negative().lowest == 0 && Range().highest > 1e300);
    const InputError error("Mesh/Cells", "too few");
    expect_true("the parts of an error",
                error.parameter() == "Mesh/Cells" &&
                  error.reason() == "too few");
    expect_error<std::runtime_error>("a failure", [] { throw RunError("no"); });
  }

  inline void
  use_a_parameter_handler()
  {
    dealii::ParameterHandler prm;
    prm.enter_subsection("Aggregation");
    Settings::declare_parameters(prm);
    prm.leave_subsection();
    prm.parse_input_from_string(R"(
      subsection Aggregation
        set Dimension = 2
        subsection Mesh
          set Cells = 8
        end
        subsection Initial density
          set Function expression = 2
        end
      end
      )");

    Settings settings;
    prm.enter_subsection("Aggregation");
    settings.parse_parameters(prm);
    expect("the dimension", settings.dimension, 2);
    expect_true("no libraries", settings.plugin_libraries.empty());
    expect("the mass in 2D", Simulation<2>(settings).statistics().mass, 50);
  }

  inline void
  use_formulas()
  {
    use_potentials_and_laws();
    use_expressions_and_measures();
    use_a_parameter_file();
    use_a_parameter_handler();

    static_assert(COALESCE_VERSION_MAJOR > 1 || COALESCE_VERSION_MINOR >= 1);
    expect_true("the version",
                version == std::to_string(COALESCE_VERSION_MAJOR) + '.' +
                             std::to_string(COALESCE_VERSION_MINOR) + '.' +
                             std::to_string(COALESCE_VERSION_PATCH));
  }
} // namespace client

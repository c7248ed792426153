#include <coalesce/model/equilibrium.h>
#include <coalesce/model/initial_density.h>
#include <coalesce/observer.h>
#include <coalesce/terms/term.h>

#include <algorithm>
#include <cstdio>

namespace
{
  using namespace coalesce;

  struct Wind : Equilibrium
  {
    double bias = 0.1;

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter(
        "Bias", bias, "The mean velocity for V = 1.", {-1, 1});
    }

    double
    value(const double v, double /*u*/) const override
    {
      return 1 + bias * v;
    }
  };

  struct Tent : InitialDensity
  {
    double height = 1;

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter(
        "Height", height, "At the origin.", Range::positive());
    }

    double
    value(const Position &position) const override
    {
      return height * std::max(1 - 2 * position.norm(), 0.);
    }
  };

  struct Tracer : Observer
  {
    std::string label = "step";

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter("Label", label, "What each line starts with.");
    }

    void
    observe(const Solution &solution) override
    {
      std::printf("%s %d %.17g\n",
                  label.c_str(),
                  static_cast<int>(solution.step()),
                  solution.statistics().center.x);
    }
  };

  struct Harvest : Term
  {
    double rate = 1;

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter("Rate", rate, "The share taken in unit time.");
    }

    void
    add_to(Equation &equation) const override
    {
      equation.source +=
        Coefficient({equation.name},
                    [rate = rate](const double y) { return -rate * y; });
    }
  };

  const Registration<Harvest> harvest("harvest", "A constant loss.");
  const Registration<Wind>    wind("wind", "A constant drift.");
  const Registration<Tent>    tent("tent", "A triangle of width 1.");
  const Registration<Tracer>  tracer("tracer", "Prints the centre of mass.");
} // namespace

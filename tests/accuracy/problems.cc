#include "accuracy/problems.h"

#include <coalesce/observer.h>

#include <cmath>
#include <cstdio>

namespace problems
{
  Settings
  chemotaxis(const std::string &density, const unsigned int cells)
  {
    Settings settings;
    settings.mesh.cells                 = {cells};
    settings.velocity_law               = VelocityLaws::arctan();
    settings.initial_density.expression = density;
    return settings;
  }

  Settings
  newtonian(const std::string &density, const unsigned int cells)
  {
    Settings settings     = chemotaxis(density, cells);
    settings.potential    = Potentials::newtonian();
    settings.velocity_law = VelocityLaws::linear();
    return settings;
  }

  Settings
  on_interval(Settings       settings,
              const double   lower,
              const double   upper,
              const Boundary boundary)
  {
    settings.mesh = {{lower}, {upper}, settings.mesh.cells, boundary};
    return settings;
  }

  Settings
  without_interaction(const double       lower,
                      const double       upper,
                      const unsigned int cells,
                      const std::string &density)
  {
    Settings settings;
    settings.mesh      = {{lower}, {upper}, {cells}, Boundary::walls};
    settings.potential = Potentials::none();
    settings.initial_density.expression = density;
    return settings;
  }

  std::vector<std::pair<std::string, Settings>>
  with_each_method(const Settings &settings)
  {
    std::vector<std::pair<std::string, Settings>> methods = {
      {"explicit", settings}, {"implicit", settings}, {"high order", settings}};
    methods[1].second.time.integrator    = Integrator::implicit_steps;
    methods[2].second.macroscopic.scheme = Scheme::high_order;
    return methods;
  }

  Settings::Signal
  signal_with(const std::string &source)
  {
    Settings::Signal signal;
    signal.name   = "S";
    signal.source = source;
    return signal;
  }

  double
  uniform(std::mt19937 &random, const double lower, const double upper)
  {
    // The standard's distributions differ between libraries; its engine does
    // not.
    return lower + (upper - lower) * (random() / 0x1p32);
  }

  Settings
  random_problem(std::mt19937 &random)
  {
    const auto number = [&](const double lower, const double upper) {
      return "(" + std::to_string(uniform(random, lower, upper)) + ")";
    };
    const auto fill =
      [&](std::string text, const double lower, const double upper) {
        for (std::size_t at = 0; (at = text.find('@')) != std::string::npos;)
          text.replace(at, 1, number(lower, upper));
        return text;
      };

    Settings     settings;
    const double strength =
      uniform(random, 0.5, 2) * (random() % 3 == 0 ? -1 : 1);
    const double length = uniform(random, 0.3, 1.5);
    const std::vector<std::shared_ptr<Potential>> potentials = {
      Potentials::newtonian(strength),
      Potentials::exponential(strength, length),
      Potentials::morse(1, 2, strength, length),
      Potentials::function(fill("exp(-@*r)*cos(@*x)/2", 0.5, 2)),
      Potentials::function(fill("exp(-@*x^2) + 0.1*@*x*exp(-x^2)", 0.5, 2))};
    settings.potential = potentials[random() % potentials.size()];

    const std::vector<std::string> laws = {"@*u",
                                           "-@*u",
                                           "tanh(5*@*u)",
                                           "sin(6*@*u)/2",
                                           "max(u, 0.1*@)",
                                           "min(max(3*u, -@), 0.4)",
                                           "u^2 - 0.1*@"};
    settings.velocity_law =
      VelocityLaws::function(fill(laws[random() % laws.size()], 0.3, 1));

    settings.initial_density.expression =
      fill("exp(-10*(x - @)^2) + (abs(x - @) < 0.3)", -1, 1);
    for (unsigned int k = random() % 3; k > 0; --k)
      settings.initial_density.dirac_masses.push_back(
        {{uniform(random, -1.5, 1.5)}, uniform(random, 0.05, 0.5)});
    settings.initial_density.total_mass = uniform(random, 0.5, 1.5);
    return settings;
  }

  Measure
  solve(const Settings &settings, const double time)
  {
    Simulation<1> simulation(settings);
    simulation.advance_to(time);
    return simulation.measure();
  }

  double
  reported(const std::string &what, const double figure)
  {
    std::printf("%s: %.3g\n", what.c_str(), figure);
    return figure;
  }

  std::string
  name(const Scheme scheme)
  {
    return scheme == Scheme::second_order ? "second order" :
           scheme == Scheme::upwind       ? "upwind" :
                                            "lax-friedrichs";
  }

  Measure
  sampled(const std::function<double(double)> &density,
          const double                         lower,
          const double                         upper,
          const double                         mass)
  {
    std::vector<double> values(100000);
    for (std::size_t i = 0; i < values.size(); ++i)
      values[i] = density(lower + (upper - lower) * (i + 0.5) / values.size());
    const double scale =
      mass / Measure::from_cell_averages(lower, upper, values).mass();
    for (double &value : values)
      value *= scale;
    return Measure::from_cell_averages(lower, upper, values);
  }

  /// The position is the median, which the thin density nearby hardly moves.
  Measure::Piece
  concentration_near(const Measure &measure,
                     const double   x,
                     const double   radius)
  {
    std::vector<Measure::Piece> near;
    std::copy_if(measure.pieces().begin(),
                 measure.pieces().end(),
                 std::back_inserter(near),
                 [=](const Measure::Piece &p) {
                   return std::abs(p.left - x) < radius;
                 });
    const double mass = Measure(near).mass();
    double       rest = mass / 2;
    for (const Measure::Piece &piece : near)
      if ((rest -= piece.mass) <= 0)
        {
          const double median =
            piece.right + (piece.right - piece.left) * rest / piece.mass;
          return {median, median, mass};
        }
    return {0, 0, 0};
  }

  std::string
  refusal(const std::function<void()> &work)
  {
    try
      {
        work();
      }
    catch (const InputError &error)
      {
        return error.what();
      }
    return "";
  }

  bool
  mentions(const std::string &message, const std::string &words)
  {
    return message.find(words) != std::string::npos;
  }

  std::shared_ptr<Observer>
  at_every_step(std::function<void(const Solution &)> function)
  {
    struct Caller : Observer
    {
      std::function<void(const Solution &)> function;

      void
      observe(const Solution &solution) override
      {
        function(solution);
      }
    };
    const auto caller = std::make_shared<Caller>();
    caller->function  = std::move(function);
    return caller;
  }

  Measure
  sech_squared(const double diffusivity)
  {
    return sampled(
      [=](const double x) {
        return std::pow(std::cosh(x / (4 * diffusivity)), -2);
      },
      -4,
      4,
      1);
  }

  Measure
  morse_equilibrium()
  {
    // W * rho is constant where rho > 0: the wave number is the zero of the
    // transform of W, and the width and the constant cancel the terms in
    // cosh(x) and cosh(x/2).
    return sampled(
      [](const double x) { return std::cos(x / M_SQRT2) + M_SQRT2 / 3; },
      -M_PI / M_SQRT2,
      M_PI / M_SQRT2,
      1);
  }
} // namespace problems

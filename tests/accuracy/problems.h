#pragma once

#include <coalesce/simulation.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <random>
#include <string>

/// Set-ups and measurements that many tests share.
namespace problems
{
  using namespace coalesce;

  constexpr const char *two_bumps = "exp(-10*(x-0.7)^2) + exp(-10*(x+0.7)^2)";
  constexpr const char *three_bumps =
    "exp(-10*(x-1.25)^2) + 0.8*exp(-20*x^2) + exp(-10*(x+1)^2)";
  const double two_bumps_mass   = 2 * std::sqrt(M_PI / 10);
  const double three_bumps_mass = two_bumps_mass + 0.8 * std::sqrt(M_PI / 20);

  constexpr std::array<Scheme, 3> all_schemes    = {Scheme::lax_friedrichs,
                                                    Scheme::upwind,
                                                    Scheme::second_order};
  constexpr std::array<Scheme, 2> upwind_schemes = {Scheme::second_order,
                                                    Scheme::upwind};

  /// W = exp(-|x|)/2 and a = (2/pi) atan(10 u).
  Settings
  chemotaxis(const std::string &density, unsigned int cells = 1000);

  /// W = -|x|/2 and a = u.
  Settings
  newtonian(const std::string &density, unsigned int cells = 1000);

  Settings
  on_interval(Settings settings,
              double   lower,
              double   upper,
              Boundary boundary = Boundary::free_space);

  /// Between walls.
  Settings
  without_interaction(double             lower,
                      double             upper,
                      unsigned int       cells,
                      const std::string &density);

  /// With explicit, implicit and high-order steps, and their names.
  std::vector<std::pair<std::string, Settings>>
  with_each_method(const Settings &settings);

  /// The signal S.
  Settings::Signal
  signal_with(const std::string &source);

  /// A potential, a law and initial data of random kinds and sizes. Jumps,
  /// vacuum, Dirac masses, repulsion and laws that are not monotone all occur.
  Settings
  random_problem(std::mt19937 &random);

  inline Settings::InitialData
  typed(const std::string &density)
  {
    Settings::InitialData data;
    data.expression = density;
    return data;
  }

  double
  uniform(std::mt19937 &random, double lower, double upper);

  Measure
  solve(const Settings &settings, double time);

  /// Print a figure of doc/verification.md, and return it.
  double
  reported(const std::string &what, double figure);

  std::string
  name(Scheme scheme);

  /// The measure of @p density between two points, from 100,000 midpoints and
  /// with the given @p mass.
  Measure
  sampled(const std::function<double(double)> &density,
          double                               lower,
          double                               upper,
          double                               mass);

  /// The position and mass of a concentration within @p radius of @p x.
  Measure::Piece
  concentration_near(const Measure &measure, double x, double radius);

  /// The message of the InputError that @p work throws; empty if there is none.
  std::string
  refusal(const std::function<void()> &work);

  bool
  mentions(const std::string &message, const std::string &words);

  template <int dim>
  bool
  has_warned(const Simulation<dim> &simulation, const std::string &words)
  {
    const std::vector<std::string> &warnings = simulation.warnings();
    return std::any_of(warnings.begin(),
                       warnings.end(),
                       [&](const std::string &warning) {
                         return mentions(warning, words);
                       });
  }

  /// An observer that calls @p function.
  std::shared_ptr<Observer>
  at_every_step(std::function<void(const Solution &)> function);

  /// The equilibrium of -|x|/2 with diffusion D, for mass 1.
  Measure
  sech_squared(double diffusivity);

  /// The equilibrium of exp(-|x|/2) - exp(-|x|), for mass 1.
  Measure
  morse_equilibrium();
} // namespace problems

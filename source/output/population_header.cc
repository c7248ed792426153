#include "output/population_header.h"

#include "base/registry.h"
#include "base/text.h"
#include "model/equilibria/linear_response.h"
#include "model/species.h"

namespace coalesce
{
  namespace
  {
    std::string
    sum_of(const std::vector<std::string> &terms)
    {
      return terms.empty() ? "0" : join(terms, " + ");
    }

    std::string
    times(const double factor)
    {
      return factor == 1 ? "" : rounded(factor) + " ";
    }

    std::string
    equation_of(const Species &species, const Settings &settings)
    {
      const std::vector<std::string> unknowns = unknowns_of(settings);
      const auto                     factor   = [&](const Expression &term) {
        return is_constant(term, unknowns, 1) ? "" : "(" + term.text() + ") ";
      };

      std::vector<std::string> potentials;
      for (const auto &[source, potential] : species.interactions)
        potentials.push_back(name_of(*potential) + " * " + source);
      if (!is_constant(species.external_potential, {}, 0))
        potentials.emplace_back("U");

      std::vector<std::string> velocities;
      if (!potentials.empty() || species.velocity_law->value(0) != 0)
        velocities.push_back(name_of(*species.velocity_law) + "(grad(" +
                             sum_of(potentials) + "))");
      for (const auto &[signal, response] : species.responses)
        velocities.push_back(factor(response.sensitivity) +
                             name_of(*response.law) + "(grad " + signal + ")");
      if (!flow_components(species.flow, settings.dimension, "").empty())
        velocities.push_back("(" + species.flow.text() + ")");

      std::vector<std::string> right;
      const auto [coefficient, exponent] = species.diffusion;
      if (coefficient > 0)
        right.push_back(times(coefficient) + "Laplace(" + species.name +
                        (exponent == 1 ? "" : "^" + rounded(exponent)) + ")");
      if (!is_constant(species.pressure, unknowns, 0))
        right.push_back("div(" + species.name + " grad(" +
                        species.pressure.text() + "))");
      if (!is_constant(species.reaction, unknowns, 0))
        right.push_back("(" + species.reaction.text() + ")");

      return "d_t " + species.name +
             (velocities.empty() ?
                "" :
                " + div(" + species.name + " " + factor(species.mobility) +
                  "[" + sum_of(velocities) + "])") +
             " = " + sum_of(right);
    }

    std::string
    equation_of(const Settings::Signal &signal)
    {
      return (signal.time_scale > 0 ?
                times(signal.time_scale) + "d_t " + signal.name :
                "0") +
             " = " +
             (signal.diffusivity > 0 ?
                times(signal.diffusivity) + "Laplace(" + signal.name + ") + " :
                "") +
             "(" + signal.source.text() + ")" +
             (signal.decay > 0 ? " - " + times(signal.decay) + signal.name :
                                 "");
    }
  } // namespace

  std::string
  name_of(const Plugin &plugin)
  {
    return registered_name(plugin).empty() ? "your own" :
                                             registered_name(plugin);
  }

  std::string
  describe_population(const Settings &settings)
  {
    std::vector<std::string> equations;
    for (const Species &species : all_species(settings))
      equations.push_back(equation_of(species, settings));
    for (const Settings::Signal &signal : settings.signals)
      equations.push_back(equation_of(signal));
    if (settings.model == Model::kinetic)
      equations.push_back(
        "the species' are the limits of kinetic ones; here eps = " +
        rounded(settings.kinetic.relaxation_time) +
        (is_linear_response(*settings.kinetic.equilibrium) ?
           "" :
           ", and the mean velocity of E takes the place of each law"));
    return "  Equations    " + join(equations, "\n               ") + "\n";
  }
} // namespace coalesce

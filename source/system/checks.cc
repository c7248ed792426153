#include "system/checks.h"

#include "base/errors.h"
#include "base/functions.h"
#include "terms/variables.h"

#include <algorithm>
#include <cmath>

namespace coalesce
{
  namespace
  {
    bool
    has_velocity(const Equation &equation)
    {
      const Equation::Drift &first = equation.drifts[0];
      return equation.drifts.size() > 1 || !first.convolutions.empty() ||
             first.potential.value != 0. || !first.signal.empty() ||
             !first.components.empty() || equation.mobility.value != 1. ||
             equation.pressure.value != 0.;
    }

    void
    check_drift(const Equation::Drift &drift,
                const System          &system,
                const unsigned int     dimension)
    {
      for (const auto &[source, kernel, parameter] : drift.convolutions)
        require(system.index_of(source) < system.n_species(),
                parameter,
                in_quotes(source) + " is a signal, and only a species has an "
                                    "interaction; use a response");
      require(drift.signal.empty() ||
                system.index_of(drift.signal) >= system.n_species(),
              drift.parameter,
              in_quotes(drift.signal) +
                " is a species, and a response is to a signal; use a pressure");
      require(drift.components.empty() || drift.components.size() == dimension,
              drift.parameter,
              "a flow needs one component for each axis: " +
                std::to_string(dimension) + " on this mesh, not " +
                std::to_string(drift.components.size()));
    }

    /// As first_further_term(), for one @p drift that is to be a(u).
    std::string
    further_term_of(const Equation::Drift &drift)
    {
      std::set<std::string> sources;
      for (const auto &[source, kernel, parameter] : drift.convolutions)
        if (!sources.insert(source).second)
          return parameter;
      if (!drift.components.empty())
        return drift.components[0].parameter;
      if (drift.factor.value != 1.)
        return drift.factor.parameter;
      return is_steady_formula(drift.potential) ? "" :
                                                  drift.potential.parameter;
    }
  } // namespace

  std::string
  fault_of_unknown(const std::string &name)
  {
    static const std::set<std::string> in_formulas = {
      "x", "y", "z", "r", "t", "e", "pi", "Pi", "if", "and", "or"};
    static const std::set<std::string> in_files = {"density",
                                                   "volume",
                                                   "mass",
                                                   "names",
                                                   "field",
                                                   "fieldx",
                                                   "fieldy",
                                                   "fieldz",
                                                   "velocity",
                                                   "velocityx",
                                                   "velocityy",
                                                   "velocityz",
                                                   "flux",
                                                   "fluxx",
                                                   "fluxy",
                                                   "fluxz"};

    if (name.empty() || name.size() > 64 || !is_letter(name[0]) ||
        !std::all_of(name.begin(), name.end(), is_name_character))
      return "is no name; type a letter and then letters, digits or "
             "underscores, with commas between names";
    if (in_formulas.count(name) + unary_functions().count(name) +
          binary_functions().count(name) >
        0)
      return "has a meaning in formulas; choose another name";
    if (in_files.count(folded(name)) > 0)
      return "has a meaning in the files; choose another name";
    return "";
  }

  void
  check_equation(const Equation &equation)
  {
    const auto within = [](const double value, const double lowest) {
      return value >= lowest && std::isfinite(value);
    };
    const auto [coefficient, exponent] = equation.diffusion;
    require(within(coefficient, 0) && within(equation.decay, 0) &&
              within(equation.time_scale, 0),
            "",
            "a diffusivity, a decay or a time scale is negative or not finite; "
            "correct it");
    require(exponent >= 1 && exponent <= 20,
            "",
            "the exponent of diffusion is " + rounded(exponent) +
              "; choose one from 1 to 20");
    require(!equation.drifts.empty(),
            "",
            "the first drift is missing; keep it, with no field if need be");
    for (const Equation::Drift &drift : equation.drifts)
      require(drift.law && std::all_of(drift.convolutions.begin(),
                                       drift.convolutions.end(),
                                       [](const Equation::Convolution &part) {
                                         return part.kernel != nullptr;
                                       }),
              "",
              "a law or a kernel is null; set it to an object");

    if (equation.is_species)
      require(
        equation.time_scale == 1 && equation.decay == 0 &&
          !equation.boundary_value && !equation.initial_value,
        "",
        in_quotes(equation.name) +
          " is a species, which has the time scale 1, no boundary value, and "
          "its decay in its source; leave this term out, or make it a signal");
    else
      require(!has_velocity(equation) && exponent == 1,
              "",
              in_quotes(equation.name) +
                " is a signal, which has linear diffusion and no velocity; "
                "leave this term out, or make it a species");
  }

  void
  check_system(const System      &system,
               const unsigned int dimension,
               const Boundary     boundary)
  {
    require(system.n_species() > 0, "", "the system has no species; add one");
    for (const Equation &equation : system.equations())
      {
        for (const Equation::Drift &drift : equation.drifts)
          check_drift(drift, system, dimension);

        const std::string path     = "Signals/" + equation.name;
        const bool        diffuses = equation.diffusion.coefficient > 0;
        require(diffuses || equation.time_scale > 0,
                path + "/Diffusivity",
                "a signal with the time scale 0 must diffuse; make one of the "
                "two positive");
        require(!equation.boundary_value ||
                  (diffuses && boundary != Boundary::periodic),
                path + "/Boundary condition",
                std::string(diffuses ? "a periodic mesh" :
                                       "a signal that does not diffuse") +
                  " has no use for it; leave it at neumann");
      }
  }

  std::string
  first_further_term(const System &system)
  {
    if (system.n_species() < system.equations().size())
      return "Signals/Names";
    for (const Equation &equation : system.equations())
      {
        if (equation.mobility.value != 1.)
          return equation.mobility.parameter;
        if (equation.drifts.size() > 1)
          return equation.drifts[1].parameter;
        if (equation.pressure.value != 0.)
          return equation.pressure.parameter;
        if (equation.source.value != 0.)
          return equation.source.parameter;
        if (std::string parameter = further_term_of(equation.drifts[0]);
            !parameter.empty())
          return parameter;
      }
    return "";
  }
} // namespace coalesce

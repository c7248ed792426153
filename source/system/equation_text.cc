#include <coalesce/system/system.h>

#include "base/registry.h"
#include "base/text.h"

#include <algorithm>

namespace coalesce
{
  namespace
  {
    std::string
    times(const double factor)
    {
      return factor == 1 ? "" : rounded(factor) + " ";
    }

    std::string
    times(const Coefficient &factor)
    {
      return factor.value == 1. ? "" : "(" + factor.text() + ") ";
    }

    /// Empty if the @p drift vanishes.
    std::string
    text_of(const Equation::Drift &drift)
    {
      std::vector<std::string> potentials;
      for (const auto &[source, kernel, parameter] : drift.convolutions)
        potentials.push_back(name_of(*kernel) + " * " + source);
      if (drift.potential.value != 0.)
        potentials.push_back("(" + drift.potential.text() + ")");
      if (!drift.signal.empty())
        potentials.push_back(drift.signal);

      std::vector<std::string> components(drift.components.size());
      std::transform(drift.components.begin(),
                     drift.components.end(),
                     components.begin(),
                     std::mem_fn(&Coefficient::text));
      std::vector<std::string> fields;
      if (!potentials.empty())
        fields.push_back("grad(" + join(potentials, " + ") + ")");
      if (!components.empty())
        fields.push_back("(" + join(components, "; ") + ")");
      if (fields.empty() && drift.law->value(0) == 0)
        return "";

      const std::string field = fields.empty() ? "0" : join(fields, " + ");
      const bool        is_plain_flow =
        potentials.empty() && name_of(*drift.law) == "linear";
      return times(drift.factor) +
             (is_plain_flow ? field : name_of(*drift.law) + "(" + field + ")");
    }

    std::string
    text_of(const Equation &equation)
    {
      const std::string       &y = equation.name;
      std::vector<std::string> velocities;
      for (const Equation::Drift &drift : equation.drifts)
        if (const std::string text = text_of(drift); !text.empty())
          velocities.push_back(text);

      std::vector<std::string> right;
      if (const auto [coefficient, exponent] = equation.diffusion;
          coefficient > 0)
        right.push_back(times(coefficient) + "Laplace(" + y +
                        (exponent == 1 ? "" : "^" + rounded(exponent)) + ")");
      if (equation.pressure.value != 0.)
        right.push_back("div(" + y + " grad(" + equation.pressure.text() +
                        "))");
      if (equation.source.value != 0.)
        right.push_back("(" + equation.source.text() + ")");

      return (equation.time_scale > 0 ?
                times(equation.time_scale) + "d_t " + y :
                "0") +
             (velocities.empty() ?
                "" :
                " + div(" + y + " " + times(equation.mobility) + "[" +
                  join(velocities, " + ") + "])") +
             " = " + (right.empty() ? "0" : join(right, " + ")) +
             (equation.decay > 0 ? " - " + times(equation.decay) + y : "") +
             (equation.boundary_value ?
                ", and " + y + " = " + equation.boundary_value->text() +
                  " on the walls" :
                "");
    }
  } // namespace

  std::vector<std::string>
  System::describe() const
  {
    std::vector<std::string> lines(all_equations.size());
    std::transform(all_equations.begin(),
                   all_equations.end(),
                   lines.begin(),
                   [](const Equation &equation) { return text_of(equation); });
    return lines;
  }
} // namespace coalesce

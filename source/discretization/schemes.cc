#include "discretization/schemes.h"

namespace coalesce
{
  void
  require_scheme_beyond_line(const FunctionTable         &law,
                             const Settings::Macroscopic &settings)
  {
    if (settings.scheme == Scheme::lax_friedrichs)
      throw InputError("Macroscopic/Scheme",
                       "lax-friedrichs exists in one dimension only; choose "
                       "upwind or second order");
    if (settings.velocity_discretization != VelocityDiscretization::volpert)
      throw InputError(
        "Macroscopic/Velocity discretization",
        "pointwise exists in one dimension only; choose volpert");

    // The law acts on each component of the field, which is independent of the
    // axes only if it is linear.
    if (!law.as_line() ||
        std::abs(law.as_line()->offset) > 1e-10 * law.largest())
      throw InputError("Velocity law/Name",
                       "beyond one dimension the velocity law must be linear; "
                       "choose linear, or set Dimension = 1");
  }

  void
  require_condition_for(const EllipticEquation &equation,
                        const unsigned int      dimension)
  {
    if (equation.condition == EllipticEquation::Condition::transparent &&
        dimension > 1)
      throw InputError("Potential/Elliptic/Boundary condition",
                       "transparent exists in one dimension only; choose "
                       "neumann or dirichlet");
  }
} // namespace coalesce

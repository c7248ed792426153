#include "discretization/schemes.h"

namespace coalesce
{
  void
  require_scheme_beyond_line(const FunctionTable         &law,
                             const Sections::Macroscopic &settings)
  {
    if (settings.scheme == Scheme::lax_friedrichs)
      throw InputError("Macroscopic/Scheme",
                       "lax-friedrichs exists in one dimension only; choose "
                       "upwind or second order");
    if (settings.velocity_discretization != VelocityDiscretization::volpert)
      throw InputError(
        "Macroscopic/Velocity discretization",
        "pointwise exists in one dimension only; choose volpert");

    if (!law.is_odd())
      throw InputError("Velocity law/Name",
                       "in 2D and 3D a law acts as a(|u|) u/|u|, and must "
                       "be odd; make a(-u) = -a(u), or set Dimension = 1");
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

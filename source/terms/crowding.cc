#include <coalesce/terms/term.h>

// The factor M of the drifts, and the velocity -grad P.
namespace coalesce::Terms
{
  Pointer
  mobility(const Coefficient &factor)
  {
    return from_function(
      [=](Equation &equation) { equation.mobility *= factor; });
  }

  Pointer
  pressure(const Coefficient &value)
  {
    return from_function(
      [=](Equation &equation) { equation.pressure += value; });
  }
} // namespace coalesce::Terms

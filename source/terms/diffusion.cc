#include <coalesce/base/exceptions.h>
#include <coalesce/terms/term.h>

// D Laplace(y^m), and its boundary condition.
namespace coalesce::Terms
{
  Pointer
  diffusion(const double coefficient, const double exponent)
  {
    return from_function([=](Equation &equation) {
      if (coefficient == 0)
        return;
      if (equation.diffusion.coefficient > 0 &&
          equation.diffusion.exponent != exponent)
        throw InputError("",
                         "an equation has one exponent of diffusion; write the "
                         "other diffusion as a pressure");
      equation.diffusion = {equation.diffusion.coefficient + coefficient,
                            exponent};
    });
  }

  Pointer
  boundary_value(const Coefficient &value)
  {
    return from_function(
      [=](Equation &equation) { equation.boundary_value = value; });
  }
} // namespace coalesce::Terms

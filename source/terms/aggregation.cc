#include "base/registry.h"
#include <coalesce/terms/term.h>

// The velocity a(u) in the field u = grad(sum_j W_j * rho_j + U).
namespace coalesce::Terms
{
  Pointer
  interaction(const std::string                      &source,
              const std::shared_ptr<const Potential> &kernel)
  {
    return from_function([=](Equation &equation) {
      if (!kernel || !is_none(*kernel))
        equation.drifts[0].convolutions.push_back({source, kernel});
    });
  }

  Pointer
  external_potential(const Coefficient &potential)
  {
    return from_function(
      [=](Equation &equation) { equation.drifts[0].potential += potential; });
  }

  Pointer
  velocity_law(const std::shared_ptr<const VelocityLaw> &law)
  {
    return from_function([=](Equation &equation) {
      equation.drifts[0].law = law;
      equation.drifts[0].parameter.clear();
    });
  }
} // namespace coalesce::Terms

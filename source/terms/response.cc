#include <coalesce/terms/term.h>

// Taxis: the velocity C b(grad S).
namespace coalesce::Terms
{
  Pointer
  response(const std::string                        &signal,
           const Coefficient                        &sensitivity,
           const std::shared_ptr<const VelocityLaw> &law)
  {
    return from_function([=](Equation &equation) {
      Equation::Drift &drift = equation.drifts.emplace_back();
      drift.signal           = signal;
      drift.law              = law;
      drift.factor           = sensitivity;
    });
  }
} // namespace coalesce::Terms

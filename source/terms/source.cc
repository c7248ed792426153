#include "base/text.h"
#include <coalesce/terms/term.h>

// What changes the mass.
namespace coalesce::Terms
{
  Pointer
  source(const Coefficient &rate)
  {
    return from_function([=](Equation &equation) { equation.source += rate; });
  }

  Pointer
  decay(const double rate)
  {
    return from_function([=](Equation &equation) {
      if (!equation.is_species)
        equation.decay += rate;
      else if (rate != 0)
        equation.source += Expression(to_text(-rate) + "*" + equation.name);
    });
  }
} // namespace coalesce::Terms

#include <algorithm>
#include <coalesce/terms/term.h>

// A given velocity w.
namespace coalesce::Terms
{
  Pointer
  flow(const std::vector<Coefficient> &components)
  {
    return from_function([=](Equation &equation) {
      if (std::any_of(components.begin(),
                      components.end(),
                      [](const Coefficient &component) {
                        return component.constant_value() != 0.;
                      }))
        equation.drifts.emplace_back().components = components;
    });
  }
} // namespace coalesce::Terms

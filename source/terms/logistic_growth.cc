#include <coalesce/terms/term.h>

#include "base/text.h"

namespace coalesce
{
  namespace
  {
    struct LogisticGrowth : Term
    {
      double rate     = 1;
      double capacity = 1;

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_parameter("Rate",
                              rate,
                              "The rate of growth at a low density.",
                              Range::non_negative());
        section.add_parameter("Capacity",
                              capacity,
                              "The density at which growth stops.",
                              Range::positive());
      }

      void
      add_to(Equation &equation) const override
      {
        const std::string &y = equation.name;
        equation.source += Expression(to_text(rate) + "*" + y + "*(1 - " + y +
                                      "/" + to_text(capacity) + ")");
      }
    };

    const Registration<LogisticGrowth>
      registration("logistic growth", "The source Rate y (1 - y/Capacity).");
  } // namespace
} // namespace coalesce

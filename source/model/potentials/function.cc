#include <coalesce/model/potential.h>

#include "model/spatial_expression.h"

namespace coalesce
{
  namespace
  {
    class TypedPotential : public Potential
    {
    public:
      explicit TypedPotential(const Expression &typed = "-r/2")
        : expression(typed)
        , kernel(typed, "Potential/Function")
      {}

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_expression(expression,
                               spatial_variables(),
                               "W of x, y, z, or of r = |x|. It may be "
                               "infinite at 0 if it is integrable.");
        kernel = SpatialExpression(expression, "Potential/Function");
      }

      double
      value(const Position &offset) const override
      {
        return kernel(offset);
      }

    private:
      Expression        expression;
      SpatialExpression kernel;
    };

    const Registration<TypedPotential> registration("function", "W is typed.");
  } // namespace

  std::shared_ptr<Potential>
  Potentials::function(const Expression &expression)
  {
    return std::make_shared<TypedPotential>(expression);
  }
} // namespace coalesce

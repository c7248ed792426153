#include <coalesce/model/potential.h>

#include "model/spatial_expression.h"

namespace coalesce
{
  namespace
  {
    class TypedPotential : public Potential
    {
    public:
      TypedPotential() = default;

      explicit TypedPotential(const Expression &typed)
        : expression(typed)
        , kernel(SpatialExpression(typed, "Potential/Function"))
      {}

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_expression(expression,
                               spatial_variables(),
                               "W of x, y, z, or of r = |x|. It may be "
                               "infinite at 0 if it is integrable.");
        kernel.reset();
      }

      double
      value(const Position &offset) const override
      {
        if (!kernel)
          kernel.emplace(expression, "Potential/Function");
        return (*kernel)(offset);
      }

    private:
      Expression expression = "-r/2";

      /// Compiled on first use: each pair of species has one of these objects,
      /// whether it is chosen or not.
      mutable std::optional<SpatialExpression> kernel;
    };

    const Registration<TypedPotential> registration("function", "W is typed.");
  } // namespace

  std::shared_ptr<Potential>
  Potentials::function(const Expression &expression)
  {
    return std::make_shared<TypedPotential>(expression);
  }
} // namespace coalesce

#include <coalesce/base/exceptions.h>
#include <coalesce/model/equilibrium.h>

#include "base/block_expression.h"

#include <algorithm>
#include <optional>

namespace coalesce
{
  namespace
  {
    class TypedEquilibrium : public Equilibrium
    {
    public:
      explicit TypedEquilibrium(const Expression &typed = "1")
        : expression(
            typed.compiled(variables(), "Kinetic/Equilibrium/Function"))
      {}

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_expression(expression,
                               variables(),
                               "E of v and u; in the plane, of vx, vy, ux and "
                               "uy. It is normalised in v.");
        in_blocks.reset();
      }

      double
      value(const double v, const double u) const override
      {
        if (expression.uses("vy") || expression.uses("uy"))
          throw InputError(parameter,
                           "there is no vy or uy on the line; use v and u, or "
                           "set Dimension = 2");
        return expression({v, u, v, 0, u, 0});
      }

      void
      values_in_plane(const Position     &v,
                      const double *const ux,
                      const double *const uy,
                      const std::size_t   count,
                      double *const       values) const override
      {
        if (!in_blocks)
          translate();
        for (std::size_t first = 0; first < count;
             first += BlockExpression::block_size)
          {
            const double *const arguments[] = {
              &v.x, ux + first, &v.x, &v.y, ux + first, uy + first};
            in_blocks->evaluate(0,
                                arguments,
                                0,
                                std::min(BlockExpression::block_size,
                                         count - first),
                                values + first);
          }
      }

    private:
      static constexpr const char *parameter =
        "Kinetic/Equilibrium/Function/Function expression";

      static std::vector<std::string>
      variables()
      {
        return {"v", "u", "vx", "vy", "ux", "uy"};
      }

      void
      translate() const
      {
        if (expression.uses("v") || expression.uses("u"))
          throw InputError(
            parameter,
            "in the plane, v and u are vectors; use vx, vy, ux and uy");
        std::vector<BlockExpression::Variable> kinds;
        for (const std::string &name : variables())
          kinds.push_back({name,
                           name[0] == 'v' ? BlockExpression::Kind::uniform :
                                            BlockExpression::Kind::varying});
        in_blocks.emplace(std::move(kinds), BlockExpression::block_size);
        in_blocks->add_result(in_blocks->parse(expression));
      }

      Expression                             expression;
      mutable std::optional<BlockExpression> in_blocks;
    };

    const Registration<TypedEquilibrium>
      registration("function",
                   "E is typed, and takes the place of the velocity law.");
  } // namespace

  std::shared_ptr<Equilibrium>
  Equilibria::function(const Expression &expression)
  {
    return std::make_shared<TypedEquilibrium>(expression);
  }
} // namespace coalesce

#pragma once

#include <coalesce/base/exceptions.h>
#include <coalesce/base/expression.h>
#include <coalesce/base/position.h>

namespace coalesce
{
  /// The variables of a formula in space.
  inline std::vector<std::string>
  spatial_variables()
  {
    return {"x", "y", "z", "r"};
  }

  /// Whether @p external_potential is other than the constant zero.
  inline bool
  is_present(const Expression &external_potential)
  {
    const Expression u =
      external_potential.compiled(spatial_variables(), "External potential");
    return !u.empty() && (u.uses("x") || u.uses("y") || u.uses("z") ||
                          u.uses("r") || u({0, 0, 0, 0}) != 0);
  }

  /// A formula in x, y, z and r = |x| that belongs to the subsection @p
  /// section.
  class SpatialExpression
  {
  public:
    SpatialExpression(const Expression &formula, const std::string &section)
      : expression(formula.compiled(spatial_variables(), section))
      , parameter(section + "/Function expression")
      , least_dimension(expression.uses("z") ? 3 :
                        expression.uses("y") ? 2 :
                                               1)
    {}

    double
    operator()(const Position &position) const
    {
      if (position.dimension < least_dimension)
        throw InputError(
          parameter,
          least_dimension == 2 ?
            "there is no y in one dimension; use x, or set Dimension = 2" :
            "there is a z only in three dimensions; set Dimension = 3");
      return expression({position.x, position.y, position.z, position.norm()});
    }

  private:
    Expression   expression;
    std::string  parameter;
    unsigned int least_dimension;
  };
} // namespace coalesce

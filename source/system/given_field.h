#pragma once

#include "system/coefficient_values.h"

#include <deque>

namespace coalesce
{
  /// A vector field that is typed in the coordinates and t. All members are
  /// collective.
  class GivenField
  {
  public:
    /// From one formula for each axis.
    GivenField(const std::vector<Expression> &components,
               const std::string             &parameter,
               CoefficientContext            &context,
               const DriftScheme             &scheme);

    /// The gradient of a @p potential; zero where that is not finite beyond a
    /// wall.
    GivenField(const Expression   &potential,
               const std::string  &parameter,
               CoefficientContext &context,
               const DriftScheme  &scheme);

    const FaceVector &
    at(double time);

    /// For a gradient: its potential in the cells.
    std::optional<CoefficientValues> potential;

  private:
    void
    add_difference_quotients(unsigned int axis, double time);

    const Discretization &mesh;
    const DriftScheme    &scheme;

    /// For each axis its component, or the potential below and above its
    /// probes.
    std::deque<CoefficientValues>    terms;
    std::vector<std::vector<double>> reaches;

    std::unique_ptr<FaceVector> field;
    bool                        changes;
    std::optional<double>       time_of_field;
  };
} // namespace coalesce

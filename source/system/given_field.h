#pragma once

#include "system/coefficient_values.h"

#include <deque>

namespace coalesce
{
  /// A vector field that is given in the coordinates and t. All members are
  /// collective.
  class GivenField
  {
  public:
    /// From one coefficient for each axis.
    GivenField(const std::vector<Coefficient> &components,
               CoefficientContext             &context,
               const DriftScheme              &scheme);

    /// The gradient of a @p potential; zero where that is not finite beyond a
    /// wall.
    GivenField(const Coefficient  &potential,
               CoefficientContext &context,
               const DriftScheme  &scheme);

    const FaceVector &
    at(double time);

    /// For a gradient: its potential in the cells.
    std::optional<CoefficientValues> potential;

  private:
    void
    add_difference_quotients(unsigned int axis, double time);

    const CoefficientContext &context;
    const Discretization     &mesh;
    const DriftScheme        &scheme;

    /// For each axis its component, or the potential below and above its
    /// probes.
    std::deque<CoefficientValues>    terms;
    std::vector<std::vector<double>> reaches;

    std::unique_ptr<FaceVector> field;
    bool                        changes;
    std::optional<double>       time_of_field;
    unsigned int                revision_of_field = 0;
  };
} // namespace coalesce

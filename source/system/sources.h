#pragma once

#include "system/discrete_system.h"

namespace coalesce
{
  /// The sources R_i of all species of a system. All members are collective.
  class Sources
  {
  public:
    explicit Sources(DiscreteSystem &system);

    bool
    empty() const
    {
      return terms.empty();
    }

    /// Evaluate all sources, and return the largest magnitude of each.
    std::vector<double>
    evaluate(const Unknowns &unknowns, double time);

    /// Add @p dt times the last values to the species of @p result. Returns
    /// false if one has turned negative.
    bool
    add(double dt, Unknowns &result) const;

    /// The largest sum_j |dR_i/d rho_j|.
    double
    stiffness(const Unknowns &unknowns, double time);

    /// Solve d_t rho_i = R_i in each cell, with the signals held, however stiff
    /// that is.
    void
    integrate(double time, double duration, Unknowns &unknowns);

  private:
    const Discretization &mesh;

    /// The indices of the species that have a source, and those sources.
    std::vector<std::size_t>         reacting;
    std::vector<CoefficientValues *> terms;
  };
} // namespace coalesce

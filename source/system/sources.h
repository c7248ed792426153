#pragma once

#include "model/species.h"
#include "system/coefficient_values.h"

#include <deque>

namespace coalesce
{
  /// The terms R_i of all species. All members are collective.
  class Reactions
  {
  public:
    Reactions(const std::vector<Species> &species, CoefficientContext &context);

    bool
    has(const std::size_t species) const
    {
      return std::count(reacting.begin(), reacting.end(), species) > 0;
    }

    bool
    empty() const
    {
      return terms.empty();
    }

    /// Evaluate all terms, and return the largest magnitude of each.
    std::vector<double>
    evaluate(const Unknowns &unknowns, double time);

    /// Add @p dt times the last values to the species of @p result. Returns
    /// false if one has turned negative.
    bool
    add(double dt, Unknowns &result) const;

    /// The term of the species with this index; null if it has none.
    CoefficientValues *
    term_of(const std::size_t species)
    {
      const std::size_t k =
        std::find(reacting.begin(), reacting.end(), species) - reacting.begin();
      return k < terms.size() ? &terms[k] : nullptr;
    }

    /// The largest sum_j |dR_i/d rho_j|, after evaluate() for these arguments.
    double
    stiffness(const Unknowns &unknowns, double time);

    /// Solve d_t rho_i = R_i in each cell, with the signals held, however stiff
    /// that is.
    void
    integrate(double time, double duration, Unknowns &unknowns);

  private:
    const CoefficientContext &context;

    /// The indices of the species that have a term.
    std::vector<std::size_t>      reacting;
    std::deque<CoefficientValues> terms;

    /// For integrate(), made when it is first called.
    std::vector<BlockExpression> programs;
  };
} // namespace coalesce

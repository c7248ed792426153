#pragma once

#include <coalesce/model/potential.h>

#include "base/interval.h"
#include "geometry/partition.h"

namespace coalesce
{
  /// The field of a sum of exponentials on a line, in O(N). With
  /// r = exp(-dx/length), a term gives
  ///
  ///   u_{i+1/2} = weight (1 - r) (sum_{k>i} r^{k-i-1} rho_k - sum_{k<=i}
  ///   r^{i-k} rho_k),
  ///
  /// two first-order recurrences; -|x|/2 gives M/2 less the mass to the left.
  /// Other ranks and periodic images enter as their starting values.
  class RunningSums
  {
  public:
    using Intervals = std::vector<Interval>;


    RunningSums(const Partition<1> &partition, const ExponentialSum &exact);

    /// Set @p u on the faces of some @p intervals of cells, from the density in
    /// those cells. Collective.
    void
    compute(const double *density, const Intervals &intervals, double *u);

    /// W at a distance of @p lag cells, with its periodic images.
    double
    value(long lag) const;

    /// The strongest field that a unit mass can make.
    double
    bound() const;

    std::vector<std::string> warnings;

  private:
    /// Add @p term to the kernel, in a form that is right on this mesh.
    void
    adopt(ExponentialSum::Term term);

    /// Each rank publishes two numbers for the Newtonian part, and two for
    /// each term.
    void
    exchange_totals(const double *density, const Intervals &intervals);
    double
    total(int rank, std::size_t index) const
    {
      return all_totals[rank * my_totals.size() + index];
    }

    /// The sums of a term over all cells beyond this rank's two ends.
    std::array<double, 2>
    incoming(std::size_t term) const;

    void
    assign_newtonian(const double    *density,
                     const Intervals &intervals,
                     double          *u) const;
    void
    add_term(std::size_t      term,
             bool             is_first,
             const double    *density,
             const Intervals &intervals,
             double          *u) const;

    double
    rate(const std::size_t term) const
    {
      return partition.cell_volume() / kernel.terms[term].length;
    }

    const Partition<1> &partition;
    ExponentialSum      kernel;
    std::vector<double> my_totals;
    std::vector<double> all_totals;

    /// What W has besides the kernel.
    double constant = 0;

    /// Whether no term is as short as a cell.
    bool is_resolved = true;
  };
} // namespace coalesce

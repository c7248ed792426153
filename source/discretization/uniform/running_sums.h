#pragma once

#include <coalesce/model/potential.h>

#include "discretization/uniform/box_interaction.h"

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
  class RunningSums : public InteractionScheme
  {
  public:
    RunningSums(const Partition<1> &partition, const ExponentialSum &exact);

    void
    compute(const double  *density,
            const Support &support,
            FaceVector    &faces) override;
    double
    energy(const double *density, const FaceVector &field) const override;
    double
    bound() const override;
    std::string
    method() const override
    {
      return "running sums";
    }

  private:
    /// Add @p term to the kernel, in a form that is right on this mesh.
    void
    adopt(ExponentialSum::Term term);

    /// Each rank publishes two numbers for the Newtonian part, and two for
    /// each term.
    void
    exchange_totals(const double *density, const Support &support);
    double
    total(int rank, std::size_t index) const
    {
      return all_totals[rank * my_totals.size() + index];
    }

    /// The sums of a term over all cells beyond this rank's two ends.
    std::array<double, 2>
    incoming(std::size_t term) const;

    void
    assign_newtonian(const double  *density,
                     const Support &support,
                     double        *u) const;
    void
    add_term(std::size_t    term,
             bool           is_first,
             const double  *density,
             const Support &support,
             double        *u) const;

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

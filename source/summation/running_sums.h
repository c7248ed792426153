#pragma once

#include <coalesce/model/potential.h>

#include "base/interval.h"
#include "geometry/partition.h"
#include "kernels/scans.h"
#include "model/exponential_potential.h"
#include "model/kernel_means.h"

#include <algorithm>
#include <cmath>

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


    RunningSums(const Partition<1> &partition, const ExponentialSum &exact)
      : partition(partition)
      , kernel{exact.newtonian, {}}
    {
      for (const ExponentialSum::Term &term : exact.terms)
        adopt(term);
      my_totals.resize(2 + 2 * kernel.terms.size());
      all_totals.resize(my_totals.size() * partition.communicator.size());
    }

    /// Set @p u on the faces of some @p intervals of cells, from the density in
    /// those cells. Collective.
    void
    compute(const double *const density,
            const Intervals    &intervals,
            double *const       u)
    {
      exchange_totals(density, intervals);
      const bool has_newtonian = kernel.newtonian != 0 || kernel.terms.empty();
      if (has_newtonian)
        assign_newtonian(density, intervals, u);
      for (std::size_t t = 0; t < kernel.terms.size(); ++t)
        add_term(t, t == 0 && !has_newtonian, density, intervals, u);
    }

    /// W at a distance of @p lag cells, with its periodic images.
    double
    value(const long lag) const
    {
      const double period = partition.axes[0].length();
      const double x      = std::abs(lag) * partition.cell_volume();
      if (!partition.is_periodic())
        return kernel.value({x});
      double sum = constant + kernel.newtonian *
                                (x * x / (2 * period) - x / 2 + period / 12);
      for (const auto &[weight, length] : kernel.terms)
        sum -= weight *
               (std::exp(-x / length) + std::exp((x - period) / length)) /
               std::expm1(-period / length);
      return sum;
    }

    /// The strongest field that a unit mass can make.
    double
    bound() const
    {
      if (!partition.is_periodic() && is_resolved)
        return largest_slope(kernel, partition.axes[0].length());
      // Each term is steepest at the origin, where periodic images cancel.
      double sum = std::abs(kernel.newtonian) / 2;
      for (const auto &[weight, length] : kernel.terms)
        sum += std::abs(weight) / std::max(length, partition.cell_volume());
      return sum;
    }

    std::vector<std::string> warnings;

  private:
    /// Add @p term to the kernel, in a form that is right on this mesh.
    void
    adopt(ExponentialSum::Term term)
    {
      // The images of a very long term nearly cancel. What remains is the
      // periodic Green's function, up to (period/length)^2/60.
      const double period = partition.axes[0].length();
      if (partition.is_periodic() && term.length > 3e4 * period)
        {
          kernel.newtonian += 2 * term.weight / term.length;
          constant += 2 * term.weight * term.length / period;
          return;
        }

      // The values of a term add up to (z/2) coth(z/2) times its integral.
      const double z     = partition.cell_volume() / term.length;
      const double error = sampling_error(
        [](const Position &offset) { return std::exp(-offset.norm()); }, {z});
      warn_if_unresolved(term.weight != 0 ? error : 0, warnings);
      term.weight *=
        1 + share_of_means(error) * (std::tanh(z / 2) / (z / 2) - 1);
      is_resolved = is_resolved && share_of_means(error) == 0;
      kernel.terms.push_back(term);
    }

    /// Each rank publishes two numbers for the Newtonian part, and two for
    /// each term.
    void
    exchange_totals(const double *const density, const Intervals &intervals)
    {
      std::fill(my_totals.begin(), my_totals.end(), 0.);
      const bool is_alone =
        partition.communicator.size() == 1 && !partition.is_periodic();
      for (const Interval &cells : intervals)
        {
          if (kernel.newtonian != 0)
            my_totals[0] +=
              kernels::scan_totals(density + cells.begin, cells.size(), 0)
                .forward;
          if (kernel.newtonian != 0 && partition.is_periodic())
            for (std::size_t i = cells.begin; i < cells.end; ++i)
              my_totals[1] += density[i] * (partition.first_cell() + i + 0.5);

          for (std::size_t t = 0; t < kernel.terms.size() && !is_alone; ++t)
            {
              const kernels::ScanTotals totals = kernels::scan_totals(
                density + cells.begin, cells.size(), rate(t));
              my_totals[2 + 2 * t] +=
                totals.forward *
                std::exp(-rate(t) * (partition.n_local_cells() - cells.end));
              my_totals[3 + 2 * t] +=
                totals.backward * std::exp(-rate(t) * cells.begin);
            }
        }
      // deal.II's all_gather() allocates, and this is in the time loop.
      if (partition.communicator.size() == 1)
        all_totals = my_totals;
      else
        MPI_Allgather(my_totals.data(),
                      my_totals.size(),
                      MPI_DOUBLE,
                      all_totals.data(),
                      my_totals.size(),
                      MPI_DOUBLE,
                      partition.communicator.get());
    }

    double
    total(int rank, std::size_t index) const
    {
      return all_totals[rank * my_totals.size() + index];
    }

    /// The sums of a term over all cells beyond this rank's two ends.
    std::array<double, 2>
    incoming(const std::size_t term) const
    {
      const int    me = partition.communicator.rank();
      const double n  = partition.n_cells();
      // A rank on the other side is reached by going round; every further round
      // is a term of a geometric series.
      const double images =
        partition.is_periodic() ? -1 / std::expm1(-rate(term) * n) : 1;
      const auto reach = [&](const double gap) {
        return gap >= 0 || partition.is_periodic() ?
                 images * std::exp(-rate(term) * (gap >= 0 ? gap : gap + n)) :
                 0;
      };
      const auto first = [&](const int rank) {
        return static_cast<double>(partition.first_layer(rank));
      };

      std::array<double, 2> sums = {};
      for (int rank = 0; rank < partition.communicator.size(); ++rank)
        {
          sums[0] +=
            total(rank, 2 + 2 * term) * reach(first(me) - first(rank + 1));
          sums[1] +=
            total(rank, 3 + 2 * term) * reach(first(rank) - first(me + 1));
        }
      return sums;
    }

    void
    assign_newtonian(const double *const density,
                     const Intervals    &intervals,
                     double *const       u) const
    {
      double sum       = 0;
      double sum_below = 0;
      double moment    = 0;
      for (int rank = 0; rank < partition.communicator.size(); ++rank)
        {
          sum += total(rank, 0);
          sum_below +=
            rank < partition.communicator.rank() ? total(rank, 0) : 0;
          moment += total(rank, 1);
        }

      const double weight = kernel.newtonian * partition.cell_volume();
      double       carry  = weight * (sum / 2 - sum_below);
      for (const Interval &cells : intervals)
        {
          u[cells.begin] = carry;
          carry          = kernels::scan_forward(density + cells.begin,
                                        cells.size(),
                                        0,
                                        -weight,
                                        carry,
                                        kernels::Write::assign,
                                        u + cells.begin + 1);
          // The periodic Green's function has the further term x^2/(2L).
          if (partition.is_periodic())
            for (std::size_t i = cells.begin; i <= cells.end; ++i)
              u[i] += weight * (sum * (partition.first_cell() + i) - moment) /
                      partition.n_cells();
        }
    }

    void
    add_term(const std::size_t   term,
             const bool          is_first,
             const double *const density,
             const Intervals    &intervals,
             double *const       u) const
    {
      const double weight =
        -kernel.terms[term].weight * std::expm1(-rate(term));
      const auto across = [&](const std::size_t gap) {
        return gap == 0 ? 1 : std::exp(-rate(term) * gap);
      };
      const auto [from_left, from_right] = incoming(term);

      double      carry   = -weight * from_left;
      std::size_t reached = 0;
      for (const Interval &cells : intervals)
        {
          carry *= across(cells.begin - reached);
          u[cells.begin] = is_first ? carry : u[cells.begin] + carry;
          carry          = kernels::scan_forward(density + cells.begin,
                                        cells.size(),
                                        rate(term),
                                        -weight,
                                        carry,
                                        is_first ? kernels::Write::assign :
                                                            kernels::Write::add,
                                        u + cells.begin + 1);
          reached        = cells.end;
        }

      carry   = weight * from_right;
      reached = partition.n_local_cells();
      for (auto cells = intervals.rbegin(); cells != intervals.rend(); ++cells)
        {
          carry *= across(reached - cells->end);
          u[cells->end] += carry;
          carry   = kernels::scan_backward(density + cells->begin,
                                         cells->size(),
                                         rate(term),
                                         weight,
                                         carry,
                                         u + cells->begin);
          reached = cells->begin;
        }
    }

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

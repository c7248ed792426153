#pragma once

#include "system/coefficient_values.h"

namespace coalesce
{
  /// Solves y' = R(y, t) in every cell of this rank, each with steps of its
  /// own.
  ///
  /// A step compares one linearly implicit Euler step, y + (1/h - J)^-1 R, with
  /// two of half the length. Their difference, damped by (1 - h J/2)^-1, is
  /// added to the latter. That is of second order and L-stable for any J, lets
  /// no decay overshoot, and keeps every linear combination that R keeps. Steps
  /// that would turn a density negative are rejected.
  class CellIntegrator
  {
  public:
    struct Fault
    {
      std::size_t term;
      std::size_t cell;
      const char *what;
    };

    /// Each of the @p programs is the rate of the unknown with the index in @p
    /// species, whose largest density is in @p sizes. The @p tolerance is
    /// relative, for each step.
    CellIntegrator(const std::vector<BlockExpression *> &programs,
                   const std::vector<std::size_t>       &species,
                   const std::vector<double>            &sizes,
                   double                                tolerance,
                   Unknowns                             &unknowns);

    /// It stops at the first fault.
    std::optional<Fault>
    integrate(double time, double duration);

  private:
    /// One block of values for each species.
    using Blocks = std::vector<AlignedArray>;

    void
    integrate_block(double end, double duration);

    /// Set @p rates for the present `arguments`.
    void
    evaluate(Blocks &rates);

    void
    linearize();

    /// x = (1 - @p h J)^-1 x in a @p cell of the block.
    void
    solve(std::size_t cell, double h, std::vector<double> &x);

    void
    choose_steps();

    /// For this @p share of each cell's step. It leaves `times` at the end of
    /// that.
    void
    implicit_euler(double share, double end, Blocks &result);

    /// Accept or reject the step of a @p cell, and choose the next.
    void
    end_step(std::size_t cell, double duration);

    double &
    density(const std::size_t k, const std::size_t cell)
    {
      return unknowns[species[k]].local_element(first + cell);
    }

    const std::vector<BlockExpression *> &programs;
    const std::vector<std::size_t>       &species;
    const double                          tolerance;
    Unknowns                             &unknowns;

    /// A density below this counts as empty.
    std::vector<double> negligible;

    /// The present block.
    std::size_t                 first = 0;
    std::size_t                 count = 0;
    std::vector<const double *> arguments;
    AlignedArray                times;
    AlignedArray                time_left;
    AlignedArray                steps;
    Blocks                      first_rates;
    Blocks                      second_rates;

    /// By columns.
    std::vector<Blocks> jacobian;
    Blocks              whole;
    Blocks              half;

    std::vector<double>                matrix;
    std::array<std::vector<double>, 2> work;
    std::optional<Fault>               fault;
  };
} // namespace coalesce

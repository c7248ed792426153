#pragma once

#include "summation/graded_samples.h"
#include "summation/line_convolution.h"

namespace coalesce
{
  /// The sums sum_j m_j g(x_i - x_j) for ordered particles whose distances all
  /// lie in the innermost zone of g. They are shared among the nodes of that
  /// zone's lattice, which one FFT convolves. Unlike multipoles, this costs no
  /// more if g is singular.
  class LatticeSum
  {
  public:
    explicit LatticeSum(const GradedSamples &kernel);

    /// Whether the particles fit on the lattice, and are enough to be worth it.
    bool
    suits(const std::vector<double> &x) const
    {
      return x.size() > 256 && x.back() - x.front() < (n_nodes - 3) * spacing;
    }

    /// Add the sums to @p result.
    void
    add(const std::vector<double> &x,
        const std::vector<double> &masses,
        double                    *result);

  private:
    double          spacing;
    std::size_t     n_nodes;
    LineConvolution convolution;
  };
} // namespace coalesce

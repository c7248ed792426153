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
    explicit LatticeSum(const GradedSamples &kernel)
      : spacing(kernel.sides[0][0].spacing)
      , n_nodes(kernel.sides[0][0].values.size() - 1)
      , convolution(Communicator(MPI_COMM_SELF),
                    {0, n_nodes},
                    [&](const long lag) { return kernel(lag * spacing); })
    {}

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
        double *const              result)
    {
      // The nodes stay where they are while the particles move.
      const double origin      = spacing * std::floor(x.front() / spacing);
      const double per_spacing = 1 / spacing;
      const auto   locate      = [=](const double position) {
        const double place = (position - origin) * per_spacing;
        const auto   node  = static_cast<std::ptrdiff_t>(place);
        return std::pair(node, place - node);
      };

      double *const nodes = convolution.input();
      std::fill_n(nodes, n_nodes, 0.);
      for (std::size_t i = 0; i < x.size(); ++i)
        {
          const auto [k, t] = locate(x[i]);
          nodes[k] += (1 - t) * masses[i];
          nodes[k + 1] += t * masses[i];
        }

      const double *const sums = convolution.apply();
      for (std::size_t i = 0; i < x.size(); ++i)
        {
          const auto [k, t] = locate(x[i]);
          result[i] += sums[k] + t * (sums[k + 1] - sums[k]);
        }
    }

  private:
    double          spacing;
    std::size_t     n_nodes;
    LineConvolution convolution;
  };
} // namespace coalesce

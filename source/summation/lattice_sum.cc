#include "summation/lattice_sum.h"

namespace coalesce
{
  LatticeSum::LatticeSum(const GradedSamples &kernel)
    : spacing(kernel.sides[0][0].spacing)
    , n_nodes(kernel.sides[0][0].values.size() - 1)
    , convolution(Communicator(MPI_COMM_SELF),
                  {0, n_nodes},
                  [&](const long lag) { return kernel(lag * spacing); })
  {}



  void
  LatticeSum::add(const std::vector<double> &x,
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
} // namespace coalesce

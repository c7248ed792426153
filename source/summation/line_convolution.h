#pragma once

#include "base/aligned_array.h"
#include "base/communicator.h"
#include "base/fftw.h"

#include <array>
#include <functional>
#include <vector>

namespace coalesce
{
  /// result_j = sum_k kernel(j - k) x_k for k < n and j <= n, by a zero-padded
  /// FFT. Each rank gives its range of x and gets the same range of the
  /// result, and one entry more.
  class LineConvolution
  {
  public:
    /// Rank r holds the entries from starts[r] to starts[r + 1]. Every lag is
    /// sampled on one rank only.
    LineConvolution(const Communicator                &communicator,
                    const std::vector<std::size_t>    &starts,
                    const std::function<double(long)> &kernel);

    /// Where x is to be put.
    double *
    input()
    {
      return padded.data();
    }

    /// Convolve. The result takes the place of the input.
    const double *
    apply();

  private:
    /// Arguments of MPI_Alltoallv for one side of a redistribution.
    struct Route
    {
      std::vector<int> counts;
      std::vector<int> offsets;
    };

    double *
    spectrum()
    {
      return modes.empty() ? padded.data() : modes.data();
    }

    void
    plan_on_one_rank(std::size_t size);
    void
    plan_distributed(std::size_t size, const std::vector<std::size_t> &starts);
    void
    redistribute(const double *from,
                 const Route  &sent,
                 double       *to,
                 const Route  &received) const;

    Communicator communicator;
    std::size_t  n_inputs;

    /// The part of the padded sequence that this rank transforms.
    std::size_t first   = 0;
    std::size_t count   = 0;
    std::size_t n_modes = 0;

    AlignedArray padded;
    AlignedArray modes;
    AlignedArray kernel_modes;

    fftw::Plan forward;
    fftw::Plan backward;

    /// FFTW's distributed transform is complex, and has its own partition.
    AlignedArray         reals;
    AlignedArray         complexes;
    std::array<Route, 2> inward;
    std::array<Route, 2> outward;
  };
} // namespace coalesce

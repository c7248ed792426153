#include "summation/line_convolution.h"

#include "kernels/arrays.h"

#include <fftw3-mpi.h>

namespace coalesce
{
  LineConvolution::LineConvolution(const Communicator             &communicator,
                                   const std::vector<std::size_t> &starts,
                                   const std::function<double(long)> &kernel)
    : communicator(communicator)
    , n_inputs(starts[communicator.rank() + 1] - starts[communicator.rank()])
  {
    // FFTW shares a transform evenly if the square of the rank count divides
    // it.
    const std::size_t square =
      static_cast<std::size_t>(communicator.size()) * communicator.size();
    const std::size_t size =
      square * fftw::fast_size((2 * starts.back() + square - 1) / square);
    const bool is_distributed = communicator.size() > 1;
    if (is_distributed)
      plan_distributed(size, starts);
    else
      plan_on_one_rank(size);

    const auto n = static_cast<long>(starts.back());
    communicator.together([&] {
      for (std::size_t i = 0; i < count; ++i)
        {
          const auto index = static_cast<long>(first + i);
          const long lag = index <= n ? index : index - static_cast<long>(size);
          (is_distributed ? complexes[2 * i] : padded[i]) =
            lag > -n ? kernel(lag) / size : 0;
        }
    });
    fftw_execute(forward.get());
    kernel_modes.assign(spectrum(), spectrum() + 2 * n_modes);
  }

  void
  LineConvolution::plan_on_one_rank(const std::size_t size)
  {
    count   = size;
    n_modes = size / 2 + 1;
    padded.resize(size + 2);
    // Beyond the caches, FFTW is faster in place.
    modes.resize(size < (1 << 20) ? 2 * n_modes : 0);
    forward  = fftw::plan_real_forward(size, padded.data(), spectrum());
    backward = fftw::plan_real_backward(size, spectrum(), padded.data());
  }

  void
  LineConvolution::plan_distributed(const std::size_t               size,
                                    const std::vector<std::size_t> &starts)
  {
    fftw_mpi_init();
    std::array<std::ptrdiff_t, 4> layout;
    const std::size_t             storage =
      fftw_mpi_local_size_1d(size,
                             communicator.get(),
                             FFTW_FORWARD,
                             fftw::planning | FFTW_MPI_SCRAMBLED_OUT,
                             layout.data(),
                             &layout[1],
                             &layout[2],
                             &layout[3]);
    count   = layout[0];
    first   = layout[1];
    n_modes = layout[2];

    const int me = communicator.rank();
    padded.resize(n_inputs + 1);
    reals.resize(count);
    complexes.resize(2 * storage);
    modes.resize(2 * storage);
    fftw_complex *const sequence  = fftw::as_complex(complexes.data());
    fftw_complex *const transform = fftw::as_complex(modes.data());
    forward                       = fftw::checked(
      fftw_mpi_plan_dft_1d(size,
                           sequence,
                           transform,
                           communicator.get(),
                           FFTW_FORWARD,
                           fftw::planning | FFTW_MPI_SCRAMBLED_OUT));
    backward = fftw::checked(
      fftw_mpi_plan_dft_1d(size,
                           transform,
                           sequence,
                           communicator.get(),
                           FFTW_BACKWARD,
                           fftw::planning | FFTW_MPI_SCRAMBLED_IN));

    using Span = std::pair<std::size_t, std::size_t>;
    const auto add_overlap =
      [](Route &route, const Span mine, const Span theirs) {
        const std::size_t begin =
          std::clamp(theirs.first, mine.first, mine.second);
        route.counts.push_back(std::clamp(theirs.second, begin, mine.second) -
                               begin);
        route.offsets.push_back(begin - mine.first);
      };
    const std::vector<double> ends = communicator.concatenate(
      {static_cast<double>(first), static_cast<double>(first + count)});
    const auto transformed = [&](const std::size_t rank) {
      return Span(ends[2 * rank], ends[2 * rank + 1]);
    };
    for (int rank = 0; rank < communicator.size(); ++rank)
      {
        add_overlap(inward[0], {starts[me], starts[me + 1]}, transformed(rank));
        add_overlap(inward[1],
                    transformed(me),
                    {starts[rank], starts[rank + 1]});
        add_overlap(outward[0],
                    transformed(me),
                    {starts[rank], starts[rank + 1] + 1});
        add_overlap(outward[1],
                    {starts[me], starts[me + 1] + 1},
                    transformed(rank));
      }
  }

  void
  LineConvolution::redistribute(const double *const from,
                                const Route        &sent,
                                double *const       to,
                                const Route        &received) const
  {
    MPI_Alltoallv(from,
                  sent.counts.data(),
                  sent.offsets.data(),
                  MPI_DOUBLE,
                  to,
                  received.counts.data(),
                  received.offsets.data(),
                  MPI_DOUBLE,
                  communicator.get());
  }

  const double *
  LineConvolution::apply()
  {
    const bool is_distributed = communicator.size() > 1;
    std::fill(padded.begin() + n_inputs, padded.end(), 0.);
    if (is_distributed)
      {
        std::fill(reals.begin(), reals.end(), 0.);
        redistribute(padded.data(), inward[0], reals.data(), inward[1]);
        for (std::size_t i = 0; i < count; ++i)
          {
            complexes[2 * i]     = reals[i];
            complexes[2 * i + 1] = 0;
          }
      }

    fftw_execute(forward.get());
    kernels::multiply_complex(kernel_modes.data(), n_modes, spectrum());
    fftw_execute(backward.get());

    if (is_distributed)
      {
        for (std::size_t i = 0; i < count; ++i)
          reals[i] = complexes[2 * i];
        redistribute(reals.data(), outward[0], padded.data(), outward[1]);
      }
    return padded.data();
  }
} // namespace coalesce

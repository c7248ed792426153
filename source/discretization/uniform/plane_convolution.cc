#include "discretization/uniform/plane_convolution.h"

#include "kernels/arrays.h"

namespace coalesce
{
  using fftw::as_complex;

  PlaneConvolution::PlaneConvolution(const Partition<2> &partition,
                                     const std::array<std::size_t, 2> &sizes,
                                     const Kernel                     &kernel)
    : partition(partition)
    , sizes(sizes)
    , width(partition.axes[0].cells)
    , n_rows(partition.axes[1].count)
    , n_columns(n_modes(partition.communicator.rank()))
    , pitch(2 * ((sizes[1] + 3) / 4 * 4 + 4))
    , row_values(sizes[0])
    , row_result(sizes[0])
    , row_modes(sizes[0] + 2)
    , columns(2 * n_columns * (partition.axes[1].cells + 2))
    , outbox(partition.communicator.size() > 1 ? (sizes[0] + 2) * (n_rows + 2) :
                                                 0)
    , gathered(batch * pitch)
    , column_modes(pitch)
    , column_results(batch * pitch)
    , kernel_modes(n_columns * pitch)
    , result((width + 2) * (n_rows + 2))
    , row_forward(
        fftw::plan_real_forward(sizes[0], row_values.data(), row_modes.data()))
    , row_backward(
        fftw::plan_real_backward(sizes[0], row_modes.data(), row_result.data()))
    , column_forward(fftw::plan_complex(sizes[1],
                                        gathered.data(),
                                        column_modes.data(),
                                        FFTW_FORWARD))
    , column_backward(fftw::plan_complex(sizes[1],
                                         column_modes.data(),
                                         column_results.data(),
                                         FFTW_BACKWARD))
  {
    requests.reserve(2 *
                     static_cast<std::size_t>(partition.communicator.size()));

    // The kernel has more rows than the mesh, and goes the same way in batches.
    const std::size_t height = partition.axes[1].cells;
    const auto        lag    = [&](const int d, const std::size_t index) {
      return static_cast<long>(index) -
             static_cast<long>(2 * index <= sizes[d] ? 0 : sizes[d]);
    };
    const auto is_needed = [&](const int d, const std::size_t index) {
      return index < sizes[d] &&
             static_cast<std::size_t>(std::abs(lag(d, index))) <=
               partition.axes[d].cells;
    };
    for (std::size_t offset = 0; offset < sizes[1]; offset += height)
      {
        partition.communicator.together([&] {
          transform_rows([&](const std::size_t j) {
            const std::size_t row = offset + partition.axes[1].first + j;
            for (std::size_t i = 0; i < sizes[0]; ++i)
              row_values[i] =
                is_needed(0, i) && is_needed(1, row) ?
                  kernel(lag(0, i), lag(1, row)) / (sizes[0] * sizes[1]) :
                  0;
          });
        });
        transpose(true);
        for (std::size_t j = 0; j < std::min(height, sizes[1] - offset); ++j)
          for (std::size_t k = 0; k < n_columns; ++k)
            std::copy_n(&columns[2 * ((j + 1) * n_columns + k)],
                        2,
                        &kernel_modes[k * pitch + 2 * (offset + j)]);
      }
    for (std::size_t k = 0; k < n_columns; ++k)
      {
        fftw_execute_dft(column_forward.get(),
                         as_complex(&kernel_modes[k * pitch]),
                         as_complex(column_modes.data()));
        std::copy(column_modes.begin(),
                  column_modes.end(),
                  &kernel_modes[k * pitch]);
      }
    std::fill(row_values.begin(), row_values.end(), 0.);
  }

  void
  PlaneConvolution::add_symbol(const Kernel &symbol)
  {
    for (std::size_t k = 0; k < n_columns; ++k)
      for (std::size_t l = 0; l < sizes[1]; ++l)
        kernel_modes[k * pitch + 2 * l] +=
          symbol(first_mode(partition.communicator.rank()) + k, l) /
          (sizes[0] * sizes[1]);
  }

  double *
  PlaneConvolution::modes_for(const int rank, const long row)
  {
    if (rank == partition.communicator.rank())
      return columns.data() +
             2 * n_columns * (partition.axes[1].first + row + 1);
    return outbox.data() +
           2 * (first_mode(rank) * (n_rows + 2) + n_modes(rank) * (row + 1));
  }

  template <typename FillRow>
  void
  PlaneConvolution::transform_rows(const FillRow &fill_row)
  {
    for (std::size_t j = 0; j < n_rows; ++j)
      {
        fill_row(j);
        fftw_execute(row_forward.get());
        for (int rank = 0; rank < partition.communicator.size(); ++rank)
          std::copy_n(row_modes.data() + 2 * first_mode(rank),
                      2 * n_modes(rank),
                      modes_for(rank, j));
      }
  }

  void
  PlaneConvolution::transpose(const bool to_columns)
  {
    constexpr int       tag          = 7104;
    const Communicator &communicator = partition.communicator;
    // On the way back, each rank also gets the row on either side of its own.
    const long ring = to_columns ? 0 : 1;
    const auto post = [&](const bool        send,
                          double *const     data,
                          const std::size_t count,
                          const int         rank) {
      requests.emplace_back();
      if (send)
        MPI_Isend(data,
                  count,
                  MPI_DOUBLE,
                  rank,
                  tag,
                  communicator.get(),
                  &requests.back());
      else
        MPI_Irecv(data,
                  count,
                  MPI_DOUBLE,
                  rank,
                  tag,
                  communicator.get(),
                  &requests.back());
    };

    requests.clear();
    for (int rank = 0; rank < communicator.size(); ++rank)
      if (rank != communicator.rank())
        {
          const std::size_t first = partition.first_layer(rank);
          const std::size_t their_rows =
            partition.first_layer(rank + 1) - first + 2 * ring;
          post(to_columns,
               modes_for(rank, -ring),
               2 * n_modes(rank) * (n_rows + 2 * ring),
               rank);
          post(!to_columns,
               columns.data() + 2 * n_columns * (first + 1 - ring),
               2 * n_columns * their_rows,
               rank);
        }
    if (!requests.empty())
      MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
  }

  void
  PlaneConvolution::convolve_columns()
  {
    const std::size_t height = partition.axes[1].cells;
    for (std::size_t first = 0; first < n_columns; first += batch)
      {
        const std::size_t count = std::min(batch, n_columns - first);
        for (std::size_t j = 0; j < height; ++j)
          {
            const double *const modes =
              &columns[2 * ((j + 1) * n_columns + first)];
            for (std::size_t k = 0; k < count; ++k)
              std::copy_n(modes + 2 * k, 2, &gathered[k * pitch + 2 * j]);
          }
        for (std::size_t k = 0; k < count; ++k)
          {
            fftw_execute_dft(column_forward.get(),
                             as_complex(&gathered[k * pitch]),
                             as_complex(column_modes.data()));
            kernels::multiply_complex(&kernel_modes[(first + k) * pitch],
                                      sizes[1],
                                      column_modes.data());
            fftw_execute_dft(column_backward.get(),
                             as_complex(column_modes.data()),
                             as_complex(&column_results[k * pitch]));
          }
        for (std::size_t j = 0; j < height + 2; ++j)
          {
            const std::size_t cyclic = j == 0            ? sizes[1] - 1 :
                                       j - 1 == sizes[1] ? 0 :
                                                           j - 1;
            double *const     modes  = &columns[2 * (j * n_columns + first)];
            for (std::size_t k = 0; k < count; ++k)
              std::copy_n(&column_results[k * pitch + 2 * cyclic],
                          2,
                          modes + 2 * k);
          }
      }
  }

  void
  PlaneConvolution::apply(const double *const x)
  {
    transform_rows([&](const std::size_t j) {
      std::copy_n(x + j * width, width, row_values.data());
    });
    transpose(true);
    convolve_columns();
    transpose(false);

    for (long j = -1; j <= static_cast<long>(n_rows); ++j)
      {
        for (int rank = 0; rank < partition.communicator.size(); ++rank)
          std::copy_n(modes_for(rank, j),
                      2 * n_modes(rank),
                      row_modes.data() + 2 * first_mode(rank));
        fftw_execute(row_backward.get());
        double *const values = &result[(j + 1) * (width + 2)];
        values[0]            = row_result.back();
        std::copy_n(row_result.data(), width, values + 1);
        values[width + 1] = row_result[width % sizes[0]];
      }
  }
} // namespace coalesce

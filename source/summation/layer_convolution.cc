#include "summation/layer_convolution.h"

#include "kernels/arrays.h"

#include <numeric>

namespace coalesce
{
  using fftw::as_complex;

  template <int dim>
  LayerConvolution<dim>::LayerConvolution(
    const Partition<dim>               &partition,
    const std::array<std::size_t, dim> &sizes,
    const Kernel                       &kernel)
    : partition(partition)
    , sizes(sizes)
    , width(partition.axes[0].cells)
    , n_rows(partition.layer_size() / width)
    , n_padded_rows(dim == 2 ? 1 : sizes[1])
    , n_layers(partition.axes[dim - 1].count)
    , n_layer_modes((sizes[0] / 2 + 1) * n_padded_rows)
    , n_columns(n_modes(partition.communicator.rank()))
    , pitch(2 * ((sizes[dim - 1] + 3) / 4 * 4 + 4))
    , layer_values(sizes[0] * n_padded_rows)
    , layer_result(layer_values)
    , layer_modes(2 * n_layer_modes)
    , columns(2 * n_columns * (partition.axes[dim - 1].cells + 2))
    , outbox(partition.communicator.size() > 1 ?
               2 * n_layer_modes * (n_layers + 2) :
               0)
    , gathered(batch * pitch)
    , column_modes(pitch)
    , column_results(batch * pitch)
    , kernel_modes(n_columns * pitch)
    , result(stride(dim - 1) * (n_layers + 2))
    , layer_forward(fftw::plan_real_forward(sizes[0],
                                            layer_values.data(),
                                            layer_modes.data(),
                                            n_padded_rows))
    , layer_backward(fftw::plan_real_backward(sizes[0],
                                              layer_modes.data(),
                                              layer_result.data(),
                                              n_padded_rows))
    , column_forward(fftw::plan_complex(sizes[dim - 1],
                                        gathered.data(),
                                        column_modes.data(),
                                        FFTW_FORWARD))
    , column_backward(fftw::plan_complex(sizes[dim - 1],
                                         column_modes.data(),
                                         column_results.data(),
                                         FFTW_BACKWARD))
  {
    requests.reserve(2 *
                     static_cast<std::size_t>(partition.communicator.size()));
    transform_kernel(kernel);
    std::fill(layer_values.begin(), layer_values.end(), 0.);
  }

  /// The kernel has more layers than the mesh, and goes the same way in
  /// batches.
  template <int dim>
  void
  LayerConvolution<dim>::transform_kernel(const Kernel &kernel)
  {
    const std::size_t n_entries = layer_values.size() * sizes[dim - 1];
    const auto        entry     = [&](std::size_t index) {
      Lag lag = {};
      for (int d = 0; d < dim; index /= sizes[d++])
        {
          const std::size_t place = index % sizes[d];
          lag[d]                  = static_cast<long>(place) -
                   static_cast<long>(2 * place <= sizes[d] ? 0 : sizes[d]);
          if (static_cast<std::size_t>(std::abs(lag[d])) >
              partition.axes[d].cells)
            return 0.;
        }
      return index == 0 ? kernel(lag) / n_entries : 0;
    };

    const Axis &cut = partition.axes[dim - 1];
    for (std::size_t offset = 0; offset < sizes[dim - 1]; offset += cut.cells)
      {
        partition.communicator.together([&] {
          transform_layers([&](const std::size_t j) {
            for (std::size_t i = 0; i < layer_values.size(); ++i)
              layer_values[i] =
                entry((offset + cut.first + j) * layer_values.size() + i);
          });
        });
        transpose(true);
        for (std::size_t j = 0;
             j < std::min(cut.cells, sizes[dim - 1] - offset);
             ++j)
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
  }

  template <int dim>
  void
  LayerConvolution<dim>::add_symbol(const Kernel &symbol)
  {
    const std::size_t per_row = sizes[0] / 2 + 1;
    for (std::size_t k = 0; k < n_columns; ++k)
      for (std::size_t l = 0; l < sizes[dim - 1]; ++l)
        {
          const std::size_t mode =
            first_mode(partition.communicator.rank()) + k;
          Lag wave      = {static_cast<long>(mode % per_row),
                           static_cast<long>(mode / per_row),
                           0};
          wave[dim - 1] = l;
          kernel_modes[k * pitch + 2 * l] +=
            symbol(wave) / (layer_values.size() * sizes[dim - 1]);
        }
  }

  template <int dim>
  double *
  LayerConvolution<dim>::modes_for(const int rank, const long layer)
  {
    if (rank == partition.communicator.rank())
      return columns.data() +
             2 * n_columns * (partition.axes[dim - 1].first + layer + 1);
    return outbox.data() + 2 * (first_mode(rank) * (n_layers + 2) +
                                n_modes(rank) * (layer + 1));
  }

  template <int dim>
  template <typename FillLayer>
  void
  LayerConvolution<dim>::transform_layers(const FillLayer &fill_layer)
  {
    for (std::size_t j = 0; j < n_layers; ++j)
      {
        fill_layer(j);
        fftw_execute(layer_forward.get());
        for (int rank = 0; rank < partition.communicator.size(); ++rank)
          std::copy_n(layer_modes.data() + 2 * first_mode(rank),
                      2 * n_modes(rank),
                      modes_for(rank, j));
      }
  }

  template <int dim>
  void
  LayerConvolution<dim>::transpose(const bool to_columns)
  {
    constexpr int       tag          = 7104;
    const Communicator &communicator = partition.communicator;
    // On the way back, each rank also gets the layer on either side of its own.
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
          const std::size_t their_layers =
            partition.first_layer(rank + 1) - first + 2 * ring;
          post(to_columns,
               modes_for(rank, -ring),
               2 * n_modes(rank) * (n_layers + 2 * ring),
               rank);
          post(!to_columns,
               columns.data() + 2 * n_columns * (first + 1 - ring),
               2 * n_columns * their_layers,
               rank);
        }
    if (!requests.empty())
      MPI_Waitall(requests.size(), requests.data(), MPI_STATUSES_IGNORE);
  }

  template <int dim>
  void
  LayerConvolution<dim>::convolve_columns()
  {
    const std::size_t height = partition.axes[dim - 1].cells;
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
                                      sizes[dim - 1],
                                      column_modes.data());
            fftw_execute_dft(column_backward.get(),
                             as_complex(column_modes.data()),
                             as_complex(&column_results[k * pitch]));
          }
        for (std::size_t j = 0; j < height + 2; ++j)
          {
            const std::size_t cyclic = j == 0 ? sizes[dim - 1] - 1 :
                                       j - 1 == sizes[dim - 1] ? 0 :
                                                                 j - 1;
            double *const     modes  = &columns[2 * (j * n_columns + first)];
            for (std::size_t k = 0; k < count; ++k)
              std::copy_n(&column_results[k * pitch + 2 * cyclic],
                          2,
                          modes + 2 * k);
          }
      }
  }


  template <int dim>
  void
  LayerConvolution<dim>::apply(const double *const x)
  {
    transform_layers([&](const std::size_t j) {
      for (std::size_t row = 0; row < n_rows; ++row)
        std::copy_n(x + (j * n_rows + row) * width,
                    width,
                    &layer_values[row * sizes[0]]);
    });
    transpose(true);
    convolve_columns();
    transpose(false);

    const std::size_t ring = dim == 2 ? 0 : 1;
    for (long j = -1; j <= static_cast<long>(n_layers); ++j)
      {
        for (int rank = 0; rank < partition.communicator.size(); ++rank)
          std::copy_n(modes_for(rank, j),
                      2 * n_modes(rank),
                      layer_modes.data() + 2 * first_mode(rank));
        fftw_execute(layer_backward.get());

        for (std::size_t row = 0; row < n_rows + 2 * ring; ++row)
          {
            const double *const cyclic =
              &layer_result[(row + n_padded_rows - ring) % n_padded_rows *
                            sizes[0]];
            double *const values =
              &result[(j + 1) * stride(dim - 1) + row * (width + 2)];
            values[0] = cyclic[sizes[0] - 1];
            std::copy_n(cyclic, width, values + 1);
            values[width + 1] = cyclic[width % sizes[0]];
          }
      }
  }

  template class LayerConvolution<2>;
  template class LayerConvolution<3>;
} // namespace coalesce

#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "geometry/partition.h"

#include <functional>

namespace coalesce
{
  /// result(i) = sum kernel(i - k) x(k) over the cells k of a box in the plane
  /// or in space, for this rank's cells and the ring of cells around them.
  ///
  /// Layers are transformed where they live, then each rank transforms its
  /// share of the columns across them. Layers of padding are never transformed
  /// or sent, which halves the work of a plain FFT.
  template <int dim>
  class LayerConvolution
  {
  public:
    /// A number of cells or of waves along each axis; zero along an axis that
    /// is not there.
    using Lag    = std::array<long, 3>;
    using Kernel = std::function<double(const Lag &)>;

    /// The sum is cyclic with the lengths @p sizes.
    LayerConvolution(const Partition<dim>               &partition,
                     const std::array<std::size_t, dim> &sizes,
                     const Kernel                       &kernel);

    /// Add @p symbol of the wave numbers to the kernel's transform.
    void
    add_symbol(const Kernel &symbol);

    void
    apply(const double *x);

    /// The result in the row of cells that starts with a local @p cell. It may
    /// be read one stride() beyond each cell.
    const double *
    row_of(const std::size_t cell) const
    {
      const std::size_t row = cell / width;
      return &result[(row / n_rows + 1) * stride(dim - 1) +
                     (dim == 2 ? 0 : (row % n_rows + 1) * stride(1)) + 1];
    }

    std::size_t
    stride(const int axis) const
    {
      return axis == 0 ? 1 : axis == 1 ? width + 2 : (width + 2) * (n_rows + 2);
    }

  private:
    /// Columns are gathered a few at a time, to use whole cache lines.
    static constexpr std::size_t batch = 8;

    void
    transform_kernel(const Kernel &kernel);

    /// Fill `columns` with the transforms of the layers that @p fill_layer
    /// sets.
    template <typename FillLayer>
    void
    transform_layers(const FillLayer &fill_layer);

    void
    convolve_columns();

    void
    transpose(bool to_columns);

    /// Where the modes of a local layer (from -1) lie that @p rank transforms.
    double *
    modes_for(int rank, long layer);

    std::size_t
    first_mode(const int rank) const
    {
      return n_layer_modes * rank / partition.communicator.size();
    }

    std::size_t
    n_modes(const int rank) const
    {
      return first_mode(rank + 1) - first_mode(rank);
    }

    const Partition<dim>        &partition;
    std::array<std::size_t, dim> sizes;

    /// The cells of a row, and the rows of a layer, without and with padding.
    std::size_t width;
    std::size_t n_rows;
    std::size_t n_padded_rows;

    std::size_t n_layers;
    std::size_t n_layer_modes;
    std::size_t n_columns;

    /// The distance between gathered columns, off the powers of two.
    std::size_t pitch;

    AlignedArray layer_values;
    AlignedArray layer_result;
    AlignedArray layer_modes;

    /// This rank's modes of all layers from -1 on, layer by layer.
    AlignedArray columns;

    /// Other ranks' modes of the local layers, rank by rank.
    AlignedArray outbox;

    AlignedArray             gathered;
    AlignedArray             column_modes;
    AlignedArray             column_results;
    AlignedArray             kernel_modes;
    AlignedArray             result;
    std::vector<MPI_Request> requests;

    fftw::Plan layer_forward;
    fftw::Plan layer_backward;
    fftw::Plan column_forward;
    fftw::Plan column_backward;
  };
} // namespace coalesce

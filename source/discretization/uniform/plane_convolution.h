#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "discretization/uniform/partition.h"

#include <functional>

namespace coalesce
{
  /// result(i, j) = sum kernel(i - k, j - l) x(k, l) over the cells of a
  /// rectangle, for this rank's cells and the ring of cells around them.
  ///
  /// Rows are transformed where they live, then each rank transforms its share
  /// of the columns. Rows of padding are never transformed or sent, which
  /// halves the work of a plain two-dimensional FFT.
  class PlaneConvolution
  {
  public:
    using Kernel = std::function<double(long, long)>;

    /// The sum is cyclic with the lengths @p sizes.
    PlaneConvolution(const Partition<2>               &partition,
                     const std::array<std::size_t, 2> &sizes,
                     const Kernel                     &kernel);

    /// Add @p symbol of the two wave numbers to the kernel's transform.
    void
    add_symbol(const Kernel &symbol);

    void
    apply(const double *x);

    /// The result in a local row from -1 to their number. It too may be read
    /// from -1 to the number of its cells.
    const double *
    row(const long j) const
    {
      return &result[(j + 1) * (width + 2) + 1];
    }

  private:
    /// Columns are gathered a few at a time, to use whole cache lines.
    static constexpr std::size_t batch = 8;

    /// Fill `columns` with the transforms of the rows that @p fill_row sets.
    template <typename FillRow>
    void
    transform_rows(const FillRow &fill_row);
    void
    convolve_columns();
    void
    transpose(bool to_columns);

    /// Where the modes of a local row (from -1) lie that @p rank transforms.
    double *
    modes_for(int rank, long row);

    std::size_t
    first_mode(const int rank) const
    {
      return (sizes[0] / 2 + 1) * rank / partition.communicator.size();
    }
    std::size_t
    n_modes(const int rank) const
    {
      return first_mode(rank + 1) - first_mode(rank);
    }

    const Partition<2>        &partition;
    std::array<std::size_t, 2> sizes;
    std::size_t                width;
    std::size_t                n_rows;
    std::size_t                n_columns;

    /// The distance between gathered columns, off the powers of two.
    std::size_t pitch;

    AlignedArray row_values;
    AlignedArray row_result;
    AlignedArray row_modes;

    /// This rank's modes of all rows from -1 on, row by row.
    AlignedArray columns;

    /// Other ranks' modes of the local rows, rank by rank.
    AlignedArray outbox;

    AlignedArray             gathered;
    AlignedArray             column_modes;
    AlignedArray             column_results;
    AlignedArray             kernel_modes;
    AlignedArray             result;
    std::vector<MPI_Request> requests;

    fftw::Plan row_forward;
    fftw::Plan row_backward;
    fftw::Plan column_forward;
    fftw::Plan column_backward;
  };
} // namespace coalesce

#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "geometry/partition.h"

namespace coalesce
{
  /// The series in cosines of the values on a box's cells; on a periodic one,
  /// in sines too. Layers are transformed where they live, and then each rank
  /// transforms its share of the columns across them, and keeps their modes.
  /// All members are collective.
  template <int dim>
  class BoxModes
  {
  public:
    explicit BoxModes(const Partition<dim> &partition);

    std::size_t
    size() const
    {
      return n_columns(partition.communicator.rank()) *
             partition.axes[dim - 1].cells;
    }

    /// By how much the phase of a @p mode grows from cell to cell along an @p
    /// axis; between 0 and pi.
    double
    phase_step(std::size_t mode, int axis) const;

    /// The first mode of all is the mean.
    void
    forward(const double *values, double *modes);

    void
    backward(const double *modes, double *values);

  private:
    std::size_t
    first_column(const int rank) const
    {
      return partition.layer_size() * rank / partition.communicator.size();
    }

    std::size_t
    n_columns(const int rank) const
    {
      return first_column(rank + 1) - first_column(rank);
    }

    /// Between this rank's @p layers and its @p columns, which lie layer by
    /// layer too.
    void
    transpose(bool to_columns, double *layers, double *columns);

    const Partition<dim> &partition;
    double                gain = 1;

    /// Forward and backward; null if there is nothing to do.
    std::array<fftw::Plan, 2> within_layers;
    std::array<fftw::Plan, 2> across_layers;

    /// All empty on one rank.
    AlignedArray own_layers;
    AlignedArray own_columns;
    AlignedArray packed;
  };
} // namespace coalesce

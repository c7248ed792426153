#pragma once

#include "base/aligned_array.h"
#include "base/fftw.h"
#include "geometry/partition.h"
#include "kernels/diffusion.h"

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
    explicit BoxModes(const Partition<dim> &partition)
      : partition(partition)
    {
      const auto extent = [](const std::size_t count,
                             const std::size_t stride) {
        return fftw_iodim64{static_cast<std::ptrdiff_t>(count),
                            static_cast<std::ptrdiff_t>(stride),
                            static_cast<std::ptrdiff_t>(stride)};
      };
      std::vector<fftw_iodim64> layer;
      for (int d = dim - 2; d >= 0; --d)
        layer.push_back(extent(partition.axes[d].cells, partition.stride(d)));
      for (const Axis &axis : partition.axes)
        gain *= (partition.is_periodic() ? 1. : 2.) * axis.cells;

      AlignedArray      sample(std::max(size(), partition.n_local_cells()));
      const std::size_t width = n_columns(partition.communicator.rank());
      for (int k = 0; k < 2; ++k)
        {
          const std::vector<fftw_r2r_kind> kinds(
            dim,
            partition.is_periodic() ? (k == 0 ? FFTW_R2HC : FFTW_HC2R) :
                                      (k == 0 ? FFTW_REDFT10 : FFTW_REDFT01));
          const auto plan = [&](const std::vector<fftw_iodim64> &shape,
                                const fftw_iodim64               copies) {
            return fftw::checked(
              fftw_plan_guru64_r2r(shape.size(),
                                   shape.data(),
                                   1,
                                   &copies,
                                   sample.data(),
                                   sample.data(),
                                   kinds.data(),
                                   fftw::planning | FFTW_UNALIGNED));
          };
          if (dim > 1)
            within_layers[k] = plan(layer,
                                    extent(partition.axes[dim - 1].count,
                                           partition.layer_size()));
          if (width > 0)
            across_layers[k] =
              plan({extent(partition.axes[dim - 1].cells, width)},
                   extent(width, 1));
        }

      if (partition.communicator.size() > 1)
        {
          own_layers.resize(partition.n_local_cells());
          packed = own_layers;
          own_columns.resize(size());
        }
    }

    std::size_t
    size() const
    {
      return n_columns(partition.communicator.rank()) *
             partition.axes[dim - 1].cells;
    }

    /// By how much the phase of a @p mode grows from cell to cell along an @p
    /// axis; between 0 and pi.
    double
    phase_step(const std::size_t mode, const int axis) const
    {
      const int         rank  = partition.communicator.rank();
      const std::size_t cells = partition.axes[axis].cells;
      const std::size_t index =
        axis == dim - 1 ? mode / n_columns(rank) :
                          (first_column(rank) + mode % n_columns(rank)) /
                            partition.stride(axis) % cells;
      return M_PI *
             (partition.is_periodic() ? 2 * std::min(index, cells - index) :
                                        index) /
             cells;
    }

    /// The first mode of all is the mean.
    void
    forward(const double *const values, double *const modes)
    {
      double *const layers = packed.empty() ? modes : own_layers.data();
      kernels::affine(values, 1 / gain, 0, partition.n_local_cells(), layers);
      execute(within_layers[0], layers);
      if (!packed.empty())
        transpose(true, layers, modes);
      execute(across_layers[0], modes);
    }

    void
    backward(const double *const modes, double *const values)
    {
      double *const columns = packed.empty() ? values : own_columns.data();
      std::copy_n(modes, size(), columns);
      execute(across_layers[1], columns);
      if (!packed.empty())
        transpose(false, values, columns);
      execute(within_layers[1], values);
    }

  private:
    static void
    execute(const fftw::Plan &plan, double *const values)
    {
      if (plan)
        fftw_execute_r2r(plan.get(), values, values);
    }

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
    transpose(const bool    to_columns,
              double *const layers,
              double *const columns)
    {
      const Communicator &communicator = partition.communicator;
      const std::size_t   n_layers     = partition.axes[dim - 1].count;
      const auto          repack       = [&] {
        double *next = packed.data();
        for (int rank = 0; rank < communicator.size(); ++rank)
          for (std::size_t j = 0; j < n_layers; ++j, next += n_columns(rank))
            {
              double *const part =
                layers + j * partition.layer_size() + first_column(rank);
              std::copy_n(to_columns ? part : next,
                          n_columns(rank),
                          to_columns ? next : part);
            }
      };

      // For the layers' side and for the columns'.
      std::array<std::vector<int>, 2> counts;
      std::array<std::vector<int>, 2> starts;
      const std::size_t               width = n_columns(communicator.rank());
      for (int rank = 0; rank < communicator.size(); ++rank)
        {
          counts[0].push_back(n_layers * n_columns(rank));
          starts[0].push_back(n_layers * first_column(rank));
          starts[1].push_back(width * partition.first_layer(rank));
          counts[1].push_back(width * partition.first_layer(rank + 1) -
                              starts[1].back());
        }

      const std::array<double *, 2> arrays = {packed.data(), columns};
      const int                     from   = to_columns ? 0 : 1;
      if (to_columns)
        repack();
      MPI_Alltoallv(arrays[from],
                    counts[from].data(),
                    starts[from].data(),
                    MPI_DOUBLE,
                    arrays[1 - from],
                    counts[1 - from].data(),
                    starts[1 - from].data(),
                    MPI_DOUBLE,
                    communicator.get());
      if (!to_columns)
        repack();
    }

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

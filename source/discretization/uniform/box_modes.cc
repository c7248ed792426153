#include "discretization/uniform/box_modes.h"

#include "kernels/diffusion.h"

namespace coalesce
{
  namespace
  {
    void
    execute(const fftw::Plan &plan, double *const values)
    {
      if (plan)
        fftw_execute_r2r(plan.get(), values, values);
    }
  } // namespace

  template <int dim>
  BoxModes<dim>::BoxModes(const Partition<dim> &partition)
    : partition(partition)
  {
    const auto extent = [](const std::size_t count, const std::size_t stride) {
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
          within_layers[k] =
            plan(layer,
                 extent(partition.axes[dim - 1].count, partition.layer_size()));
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

  template <int dim>
  double
  BoxModes<dim>::phase_step(const std::size_t mode, const int axis) const
  {
    const int         rank  = partition.communicator.rank();
    const std::size_t cells = partition.axes[axis].cells;
    const std::size_t index = axis == dim - 1 ?
                                mode / n_columns(rank) :
                                (first_column(rank) + mode % n_columns(rank)) /
                                  partition.stride(axis) % cells;
    return M_PI *
           (partition.is_periodic() ? 2 * std::min(index, cells - index) :
                                      index) /
           cells;
  }

  template <int dim>
  void
  BoxModes<dim>::transpose(const bool    to_columns,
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

  template <int dim>
  void
  BoxModes<dim>::forward(const double *const values, double *const modes)
  {
    double *const layers = packed.empty() ? modes : own_layers.data();
    kernels::power(values, 1, 1 / gain, 0, partition.n_local_cells(), layers);
    execute(within_layers[0], layers);
    if (!packed.empty())
      transpose(true, layers, modes);
    execute(across_layers[0], modes);
  }

  template <int dim>
  void
  BoxModes<dim>::backward(const double *const modes, double *const values)
  {
    double *const columns = packed.empty() ? values : own_columns.data();
    std::copy_n(modes, size(), columns);
    execute(across_layers[1], columns);
    if (!packed.empty())
      transpose(false, values, columns);
    execute(within_layers[1], values);
  }

  template class BoxModes<1>;
  template class BoxModes<2>;
  template class BoxModes<3>;
} // namespace coalesce

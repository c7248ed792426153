#include "discretization/uniform/convolution_field.h"

#include "base/reductions.h"
#include "base/sum.h"
#include "discretization/uniform/mesh_kernel.h"
#include "kernels/arrays.h"
#include "model/exponential_potential.h"
#include "summation/layer_convolution.h"
#include "summation/line_convolution.h"

#include <cmath>
#include <optional>

namespace coalesce
{
  namespace
  {
    /// On a line the kernel is differenced before the transform, which keeps
    /// the rounding errors of S from being divided by dx.
    class LineField : public InteractionScheme
    {
    public:
      LineField(const Partition<1> &partition,
                const Potential    &potential,
                const KernelSamples samples)
        : partition(partition)
      {
        std::optional<MeshKernel<1>> kernel;
        partition.communicator.together([&] {
          kernel.emplace(
            partition,
            [&](const Position &offset) { return potential.value(offset); },
            samples,
            warnings);
          for (std::size_t i = 0; i < partition.n_local_cells(); ++i)
            towards_first_cell.push_back(
              (*kernel)(-static_cast<long>(partition.first_cell() + i)) +
              kernel->constant());
        });

        std::vector<std::size_t> starts;
        for (int rank = 0; rank <= partition.communicator.size(); ++rank)
          starts.push_back(partition.first_layer(rank));
        convolution.emplace(
          partition.communicator, starts, [&](const long lag) {
            const double weight =
              (*kernel)(lag) - (*kernel)(lag - 1) +
              kernel->mean_slope(0) * partition.cell_volume();
            steepest =
              std::max(steepest, std::abs(weight) / partition.cell_volume());
            return weight;
          });
        steepest = MPI::max(steepest, partition.communicator.get());
      }

      void
      compute(const double *const density,
              const Support      &support,
              FaceVector         &faces) override
      {
        FaceValues<1> &field = FaceValues<1>::of(faces);
        support.copy(density, convolution->input());
        std::copy_n(convolution->apply(), field.n_faces(0), field.line(0));
      }

      double
      energy(const double *const density,
             const FaceVector   &field) const override
      {
        return energy_on_line(partition, density, field, [&](const long lag) {
          return towards_first_cell[-lag - partition.first_cell()];
        });
      }

      double
      bound() const override
      {
        return steepest;
      }

      std::string
      method() const override
      {
        return "FFT";
      }

    private:
      const Partition<1>            &partition;
      std::vector<double>            towards_first_cell;
      std::optional<LineConvolution> convolution;
      double                         steepest = 0;
    };

    template <int dim>
    class LayeredField : public InteractionScheme
    {
    public:
      using Lag = typename LayerConvolution<dim>::Lag;

      LayeredField(const Partition<dim> &partition,
                   const Potential      &potential,
                   const KernelSamples   samples)
        : partition(partition)
      {
        std::optional<ExponentialSum> sum = potential.exponential_sum();

        // A periodic Newtonian kernel has no sum over images, but a known
        // transform.
        const double newtonian = sum && partition.is_periodic() ?
                                   std::exchange(sum->newtonian, 0.) :
                                   0;

        // Of an exponential that is longer than the mesh, only the fall from
        // its top is kept in full precision.
        const double length = longest_length(partition.axes);

        std::optional<MeshKernel<dim>> kernel;
        std::array<std::size_t, dim>   sizes = {};
        partition.communicator.together([&] {
          kernel.emplace(
            partition,
            [&](const Position &offset) {
              return sum ? value_without_long_tops(*sum, length, offset) :
                           potential.value(offset);
            },
            samples,
            warnings);
          constant = kernel->constant() + (sum ? long_tops(*sum, length) : 0);
          for (int d = 0; d < dim; ++d)
            {
              mean_slopes[d] = kernel->mean_slope(d);
              sizes[d]       = transform_size(*kernel, d);
            }
        });

        convolution.emplace(partition, sizes, [&](const Lag &lag) {
          return (*kernel)(lag[0], lag[1], lag[2]) * partition.cell_volume();
        });
        if (newtonian != 0)
          convolution->add_symbol([&](const Lag &wave) {
            return wave == Lag{} ? 0 : newtonian * green_symbol(wave, samples);
          });
        find_steepest();
      }

      void
      compute(const double *const density,
              const Support & /*support*/,
              FaceVector &faces) final
      {
        FaceValues<dim> &field = FaceValues<dim>::of(faces);
        convolution->apply(density);

        // Each row of cells sets its lower faces, and the last along an axis
        // its upper ones too.
        const std::size_t width = partition.axes[0].cells;
        for (std::size_t cell = 0; cell < partition.n_local_cells();
             cell += width)
          for (int d = 0; d < dim; ++d)
            {
              const Axis         &axis      = partition.axes[d];
              const double *const row       = convolution->row_of(cell);
              const std::size_t   step      = convolution->stride(d);
              const auto          set_faces = [&](const int         side,
                                         const std::size_t count) {
                const double *const above = row + side * step;
                kernels::combine(1 / axis.spacing(),
                                 above,
                                 -1 / axis.spacing(),
                                 above - step,
                                 count,
                                 &field.of_cell(d, cell, side));
              };
              set_faces(0, d == 0 ? width + 1 : width);
              if (d > 0 &&
                  partition.index(cell, d) + 1 == axis.first + axis.count)
                set_faces(1, width);
            }

        if (mean_slopes != std::array<double, dim>{})
          {
            const double mass = partition.integral(density);
            for (int d = 0; d < dim; ++d)
              for (std::size_t face = 0; face < field.n_faces(d); ++face)
                field.line(d)[face] += mean_slopes[d] * mass;
          }
      }

      double
      energy(const double *const density,
             const FaceVector & /*field*/) const override
      {
        const std::size_t width = partition.axes[0].cells;
        Sum               sum;
        for (std::size_t cell = 0; cell < partition.n_local_cells();
             cell += width)
          {
            const double *const row = convolution->row_of(cell);
            for (std::size_t i = 0; i < width; ++i)
              sum += density[cell + i] * row[i];
          }
        return -(MPI::sum(sum.value(), partition.communicator.get()) *
                   partition.cell_volume() +
                 constant * std::pow(partition.integral(density), 2)) /
               2;
      }

      double
      bound() const override
      {
        return steepest;
      }

      std::string
      method() const override
      {
        return "FFT";
      }

    private:
      /// Lags reach from -n to n. The two ends may share a place if the kernel
      /// is the same at both.
      std::size_t
      transform_size(const MeshKernel<dim> &kernel, const int d) const
      {
        const auto n = static_cast<long>(partition.axes[d].cells);
        if (partition.is_periodic())
          return n;

        const int  second = (d + 1) % dim;
        const int  third  = dim == 2 ? 2 : (d + 2) % dim;
        const auto across = static_cast<long>(partition.axes[second].cells);
        const auto depth =
          static_cast<long>(dim == 2 ? 0 : partition.axes[third % dim].cells);
        Lag        lag    = {};
        const auto at_end = [&](const long end) {
          lag[d] = end;
          return kernel(lag[0], lag[1], lag[2]);
        };
        for (lag[third] = -depth; lag[third] <= depth; ++lag[third])
          for (lag[second] = -across; lag[second] <= across; ++lag[second])
            if (const double upper = at_end(n);
                std::abs(upper - at_end(-n)) > 1e-14 * std::abs(upper))
              return fftw::fast_size(2 * n + 1);
        return fftw::fast_size(2 * n);
      }

      /// The inverse of minus the Laplacian: by second differences, or else the
      /// exact one's means over the cells.
      double
      green_symbol(const Lag &wave, const KernelSamples samples) const
      {
        double eigenvalue = 0;
        double smoothing  = 1;
        for (int d = 0; d < dim; ++d)
          {
            const auto   cells = static_cast<long>(partition.axes[d].cells);
            const double s = M_PI * std::min(wave[d], cells - wave[d]) / cells;
            const bool   is_exact = samples == KernelSamples::means && s > 0;
            eigenvalue += std::pow(2 * (is_exact ? s : std::sin(s)) /
                                     partition.axes[d].spacing(),
                                   2);
            smoothing *= is_exact ? std::sin(s) / s : 1;
          }
        return smoothing / eigenvalue;
      }

      /// Masses in the corners meet every lag.
      void
      find_steepest()
      {
        FaceValues<dim> field(partition);
        const Support   all_cells(partition.n_local_cells());
        for (unsigned int corner = 0; corner < 1U << dim; ++corner)
          {
            std::size_t cell = 0;
            for (int d = 0; d < dim; ++d)
              cell += (corner >> d & 1) * (partition.axes[d].cells - 1) *
                      partition.stride(d);

            std::vector<double> density(partition.n_local_cells());
            if (cell - partition.first_cell() < density.size())
              density[cell - partition.first_cell()] =
                1 / partition.cell_volume();
            compute(density.data(), all_cells, field);
            steepest =
              std::max(steepest, largest_magnitude(field.range(all_cells)));
          }
      }

      const Partition<dim>                &partition;
      std::optional<LayerConvolution<dim>> convolution;

      /// What W has besides the convolution's kernel.
      double                  constant    = 0;
      std::array<double, dim> mean_slopes = {};

      double steepest = 0;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<dim> &partition,
                         const Potential      &potential,
                         const KernelSamples   samples)
  {
    if constexpr (dim == 1)
      return std::make_unique<LineField>(partition, potential, samples);
    else
      return std::make_unique<LayeredField<dim>>(partition, potential, samples);
  }

  template std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<1> &,
                         const Potential &,
                         KernelSamples);
  template std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<2> &,
                         const Potential &,
                         KernelSamples);
  template std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<3> &,
                         const Potential &,
                         KernelSamples);
} // namespace coalesce

#include "discretization/uniform/convolution_field.h"

#include "base/line_convolution.h"
#include "base/reductions.h"
#include "base/sum.h"
#include "discretization/uniform/mesh_kernel.h"
#include "discretization/uniform/plane_convolution.h"
#include "kernels/arrays.h"
#include "model/exponential_potential.h"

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
      LineField(const Partition<1> &partition, const Potential &potential)
        : partition(partition)
      {
        std::optional<MeshKernel<1>> kernel;
        partition.communicator.together([&] {
          kernel.emplace(
            partition,
            [&](const Position &offset) { return potential.value(offset); },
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

    class PlaneField : public InteractionScheme
    {
    public:
      PlaneField(const Partition<2> &partition, const Potential &potential)
        : partition(partition)
      {
        std::optional<ExponentialSum> sum = potential.exponential_sum();

        // A periodic logarithm has no sum over images, but a known transform.
        const double newtonian = sum && partition.is_periodic() ?
                                   std::exchange(sum->newtonian, 0.) :
                                   0;

        // Of an exponential that is longer than the mesh, only the fall from
        // its top is kept in full precision.
        const double length =
          std::max(partition.axes[0].length(), partition.axes[1].length());
        std::optional<MeshKernel<2>> kernel;
        std::array<std::size_t, 2>   sizes = {};
        partition.communicator.together([&] {
          kernel.emplace(
            partition,
            [&](const Position &offset) {
              return sum ? value_without_long_tops(*sum, length, offset) :
                           potential.value(offset);
            },
            warnings);
          constant = kernel->constant() + (sum ? long_tops(*sum, length) : 0);
          mean_slopes = {kernel->mean_slope(0), kernel->mean_slope(1)};
          sizes = {transform_size(*kernel, 0), transform_size(*kernel, 1)};
        });
        convolution.emplace(partition, sizes, [&](const long i, const long j) {
          return (*kernel)(i, j) * partition.cell_volume();
        });
        if (newtonian != 0)
          convolution->add_symbol([&](const long k, const long l) {
            return k == 0 && l == 0 ?
                     0 :
                     newtonian / (eigenvalue(0, k) + eigenvalue(1, l));
          });
        find_steepest();
      }

      void
      compute(const double *const density,
              const Support & /*support*/,
              FaceVector &faces) final
      {
        FaceValues<2> &field = FaceValues<2>::of(faces);
        convolution->apply(density);
        const std::size_t width  = partition.layer_size();
        const auto        n_rows = static_cast<long>(partition.axes[1].count);
        const double      per_dx = 1 / partition.axes[0].spacing();
        const double      per_dy = 1 / partition.axes[1].spacing();
        for (long j = 0; j <= n_rows; ++j)
          {
            const double *const row = convolution->row(j);
            if (j < n_rows)
              kernels::combine(
                per_dx, row, -per_dx, row - 1, width + 1, field.line(0, j));
            kernels::combine(per_dy,
                             row,
                             -per_dy,
                             convolution->row(j - 1),
                             width,
                             field.line(1) + j * width);
          }

        if (mean_slopes[0] != 0 || mean_slopes[1] != 0)
          {
            const double mass = partition.integral(density);
            for (int d = 0; d < 2; ++d)
              for (std::size_t face = 0; face < field.n_faces(d); ++face)
                field.line(d)[face] += mean_slopes[d] * mass;
          }
      }

      double
      energy(const double *const density,
             const FaceVector & /*field*/) const override
      {
        const std::size_t width = partition.layer_size();
        Sum               sum;
        for (std::size_t j = 0; j < partition.axes[1].count; ++j)
          for (std::size_t i = 0; i < width; ++i)
            sum += density[j * width + i] * convolution->row(j)[i];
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
      /// Lags reach from -n to n. The two ends may share a place if the
      /// kernel is the same at both.
      std::size_t
      transform_size(const MeshKernel<2> &kernel, const int d) const
      {
        const auto n = static_cast<long>(partition.axes[d].cells);
        if (partition.is_periodic())
          return n;
        const auto across = static_cast<long>(partition.axes[1 - d].cells);
        for (long k = -across; k <= across; ++k)
          if (d == 0 ? kernel(n, k) != kernel(-n, k) :
                       kernel(k, n) != kernel(k, -n))
            return fftw::fast_size(2 * n + 1);
        return fftw::fast_size(2 * n);
      }

      /// Of the negative second difference along an axis.
      double
      eigenvalue(const int d, const long wave_number) const
      {
        return std::pow(
          2 * std::sin(M_PI * wave_number / partition.axes[d].cells) /
            partition.axes[d].spacing(),
          2);
      }

      /// Masses in the four corners meet every lag.
      void
      find_steepest()
      {
        FaceValues<2>     field(partition);
        const std::size_t width = partition.layer_size();
        for (const std::size_t corner : {std::size_t{0},
                                         width - 1,
                                         partition.n_cells() - width,
                                         partition.n_cells() - 1})
          {
            std::vector<double> density(partition.n_local_cells());
            if (corner - partition.first_cell() < density.size())
              density[corner - partition.first_cell()] =
                1 / partition.cell_volume();
            compute(density.data(), Support(density.size()), field);
            for (int d = 0; d < 2; ++d)
              {
                const kernels::Extrema range =
                  kernels::extrema(field.line(d), field.n_faces(d));
                steepest = std::max({steepest, -range.lowest, range.highest});
              }
          }
        steepest = MPI::max(steepest, partition.communicator.get());
      }

      const Partition<2>             &partition;
      std::optional<PlaneConvolution> convolution;

      /// What W has besides the convolution's kernel.
      double                constant    = 0;
      std::array<double, 2> mean_slopes = {};

      double steepest = 0;
    };
  } // namespace

  std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<1> &partition,
                         const Potential    &potential)
  {
    return std::make_unique<LineField>(partition, potential);
  }

  std::unique_ptr<InteractionScheme>
  make_convolution_field(const Partition<2> &partition,
                         const Potential    &potential)
  {
    return std::make_unique<PlaneField>(partition, potential);
  }
} // namespace coalesce

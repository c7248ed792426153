#include "discretization/uniform/uniform_box.h"

#include "discretization/radial_transport.h"
#include "discretization/uniform/box_diffusion.h"
#include "discretization/uniform/box_drift.h"
#include "discretization/uniform/box_graph.h"
#include "discretization/uniform/box_interaction.h"
#include "discretization/uniform/box_transport.h"
#include "discretization/uniform/flux_correction.h"
#include "discretization/uniform/line_streaming.h"
#include "discretization/uniform/line_support.h"
#include "discretization/uniform/plane_streaming.h"
#include "discretization/uniform/slab_triangulation.h"
#include "discretization/uniform/smooth_box.h"
#include "kernels/blocks.h"
#include "model/initial_measure.h"

namespace coalesce
{
  namespace
  {
    template <int dim>
    std::vector<Axis>
    whole_axes(const Partition<dim> &partition)
    {
      std::vector<Axis> axes;
      for (const Axis &axis : partition.axes)
        axes.push_back(Axis::whole(axis.lower, axis.upper, axis.cells));
      return axes;
    }

    template <int dim>
    class UniformBox final : public Discretization,
                             public Triangulated<dim>,
                             public LongStepSchemes
    {
    public:
      explicit UniformBox(const Partition<dim> &partition)
        : Discretization(partition.communicator, partition.boundary, dim)
        , partition(partition)
      {
        set_cells(whole_axes(partition),
                  partition.n_cells(),
                  {partition.first_cell(),
                   partition.first_cell() + partition.n_local_cells()});
        volume = n_cells * partition.cell_volume();
      }

      bool
      is_uniform() const override
      {
        return true;
      }


      std::shared_ptr<const Discretization>
      shared_anew(const std::vector<std::size_t> &first_cells) const override
      {
        return dim == 1 ?
                 std::make_shared<UniformBox>(partition.cut_at(first_cells)) :
                 nullptr;
      }

      /// A million cells cost deal.II 225 MB and a second, and the schemes need
      /// no Triangulation.
      const dealii::DoFHandler<dim> &
      get_dof_handler() const override
      {
        if (!triangulation)
          triangulation.emplace(partition);
        return triangulation->get_dof_handler();
      }

      Position
      cell_center(const std::size_t cell) const override
      {
        return partition.cell_center(cell);
      }

      unsigned int
      n_vertices(std::size_t /*cell*/) const override
      {
        return 1 << dim;
      }

      Position
      cell_vertex(const std::size_t  cell,
                  const unsigned int vertex) const override
      {
        Position position = {0, 0, dim};
        for (int d = 0; d < dim; ++d)
          coordinate(position, d) = partition.axes[d].face(
            partition.index(cell, d) + (vertex >> d & 1));
        return position;
      }

      double
      cell_volume(std::size_t /*cell*/) const override
      {
        return partition.cell_volume();
      }

      double
      integral(const double *const first,
               const double *const second) const override
      {
        return partition.integral(first, second);
      }

      double
      distance(const double *const first,
               const double *const second) const override
      {
        return MPI::sum(kernels::distance(first, second, n_local_cells),
                        communicator.get()) *
               partition.cell_volume();
      }

      double
      norm(const double *const values) const override
      {
        return MPI::sum(kernels::magnitude(values, n_local_cells),
                        communicator.get()) *
               partition.cell_volume();
      }

      double
      variation(const double *const values) const override
      {
        double sum = 0;
        differences.for_each_row(
          values, 1, [&](std::size_t /*first*/, const kernels::Row &row) {
            sum += std::abs(row.values[0] - row.ends[0]) +
                   kernels::distance(row.values, row.values + 1, row.size - 1);
            for (int d = 1; d < dim; ++d)
              sum +=
                kernels::distance(row.values, row.beside[2 * d - 2], row.size);
          });
        return MPI::sum(sum, communicator.get()) * partition.cell_volume() /
               dim;
      }

      double
      laplace_rate() const override
      {
        double rate = 0;
        for (const Axis &axis : partition.axes)
          rate += 2 / (axis.spacing() * axis.spacing());
        return rate;
      }

      double
      largest_cell_mass(const double *const density,
                        const Support      &support) const override
      {
        kernels::Extrema range = {0, 0};
        for (const Interval &cells : support.intervals())
          range = kernels::extrema(density + cells.begin, cells.size(), range);
        return range.highest * partition.cell_volume();
      }

      double
      largest_at_boundary(const double *const density) const override
      {
        kernels::Extrema range = {0, 0};
        for (int d = 0; d < dim; ++d)
          {
            const std::size_t stride = partition.stride(d);
            const std::size_t length = stride * partition.axes[d].count;
            for (int side = 0; side < 2; ++side)
              if (partition.neighbors(d).is_wall(side))
                for (std::size_t line = 0; line < n_local_cells; line += length)
                  range = kernels::extrema(
                    density + line + side * (length - stride), stride, range);
          }
        return range.highest;
      }

      void
      project(const Sections::InitialData &data,
              const std::string_view       table,
              double *const                density,
              std::vector<std::string>    &warnings) const override
      {
        std::fill_n(density, partition.n_local_cells(), 0.);
        std::optional<InitialMeasure<dim>> measure;
        partition.communicator.together([&] {
          measure.emplace(data, table, partition.axes, warnings)
            .add_cell_averages(partition.axes, density);
        });
        for (const DiracMass &dirac : measure->dirac_masses())
          deposit(dirac, density);

        const double scale = measure->scale_for(partition.integral(density));
        for (std::size_t i = 0; i < partition.n_local_cells(); ++i)
          density[i] *= scale;
      }

      void
      deposit(const DiracMass &dirac, double *const density) const override
      {
        coalesce::deposit<dim>(
          dirac, partition.axes, partition.is_periodic(), density);
      }

      CellGraph
      make_graph() const override
      {
        return make_box_graph(partition);
      }

      std::unique_ptr<FaceVector>
      make_face_vector() const override
      {
        return std::make_unique<FaceValues<dim>>(partition);
      }

      std::unique_ptr<DiffusionScheme>
      make_diffusion(const HelmholtzSolver::AdditionalData &data) const override
      {
        return std::make_unique<BoxDiffusion<dim>>(*this, partition, data);
      }

      std::unique_ptr<DriftScheme>
      make_drift() const override
      {
        return std::make_unique<BoxDrift<dim>>(partition);
      }

      std::unique_ptr<Support>
      make_support([[maybe_unused]] const double mass) const override
      {
        if constexpr (dim == 1)
          return std::make_unique<LineSupport>(partition, mass);
        else
          return std::make_unique<Support>(partition.n_local_cells());
      }

      std::unique_ptr<InteractionScheme>
      make_interaction(const Potential &potential) const override
      {
        return make_box_interaction(*this, partition, potential);
      }

      std::unique_ptr<TransportScheme>
      make_transport(const FunctionTable         &law,
                     const Sections::Macroscopic &settings) const override
      {
        if (dim > 1 && !law.as_line())
          return std::make_unique<RadialTransport>(*this, law, settings);
        return std::make_unique<BoxTransport<dim>>(partition, law, settings);
      }

      std::unique_ptr<StreamingScheme>
      make_streaming([[maybe_unused]] const VelocityNodes &nodes,
                     [[maybe_unused]] const Scheme scheme) const override
      {
        if constexpr (dim == 1)
          return std::make_unique<LineStreaming>(partition, nodes, scheme);
        else if constexpr (dim == 2)
          return std::make_unique<PlaneStreaming>(partition, nodes, scheme);
        else
          throw std::logic_error("there are no velocity nodes in space");
      }

      std::unique_ptr<SmoothScheme>
      make_smooth_scheme() const override
      {
        return std::make_unique<SmoothBox<dim>>(*this, partition);
      }

      double
      correct_fluxes(double *const density) const override
      {
        return correct_box_fluxes(partition, density);
      }

    private:
      Partition<dim>                                partition;
      mutable std::optional<SlabTriangulation<dim>> triangulation;
      mutable BoxLaplacian<dim>                     differences{partition};
    };
  } // namespace

  template <int dim>
  std::shared_ptr<Discretization>
  make_uniform_box(const Sections::Mesh &mesh, const Communicator &communicator)
  {
    return std::make_shared<UniformBox<dim>>(
      Partition<dim>(mesh, communicator));
  }

  template std::shared_ptr<Discretization>
  make_uniform_box<1>(const Sections::Mesh &, const Communicator &);
  template std::shared_ptr<Discretization>
  make_uniform_box<2>(const Sections::Mesh &, const Communicator &);
  template std::shared_ptr<Discretization>
  make_uniform_box<3>(const Sections::Mesh &, const Communicator &);
} // namespace coalesce

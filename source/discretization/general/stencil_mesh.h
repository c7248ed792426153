#pragma once

#include "base/points.h"
#include "base/reductions.h"
#include "discretization/general/deposit.h"
#include "discretization/general/stencil.h"
#include "discretization/general/stencil_diffusion.h"
#include "discretization/general/stencil_drift.h"
#include "discretization/general/stencil_interaction.h"
#include "discretization/general/stencil_streaming.h"
#include "discretization/general/stencil_transport.h"
#include "discretization/radial_transport.h"
#include "model/initial_measure.h"

namespace coalesce
{
  /// The Discretization of a Stencil.
  template <int dim>
  class StencilMesh : public Discretization
  {
  public:
    explicit StencilMesh(Stencil<dim> given, const Boundary boundary)
      : Discretization(given.communicator, boundary, dim)
      , stencil(std::move(given))
    {
      take_cells_from_stencil();
    }

    bool
    is_uniform() const override
    {
      return false;
    }

    Position
    cell_center(const std::size_t cell) const override
    {
      return to_position(stencil.centers[cell]);
    }

    unsigned int
    n_vertices(const std::size_t cell) const override
    {
      return stencil.vertices[cell].size();
    }

    Position
    cell_vertex(const std::size_t  cell,
                const unsigned int vertex) const override
    {
      return stencil.vertices[cell][vertex];
    }

    double
    cell_volume(const std::size_t cell) const override
    {
      return stencil.volumes[cell];
    }

    double
    integral(const double *const first,
             const double *const second) const override
    {
      return stencil.integral(first, second);
    }

    double
    distance(const double *const first,
             const double *const second) const override
    {
      double sum = 0;
      for (std::size_t cell = 0; cell < n_local_cells; ++cell)
        sum += std::abs(first[cell] - second[cell]) * stencil.volumes[cell];
      return MPI::sum(sum, communicator.get());
    }

    double
    norm(const double *const values) const override
    {
      double sum = 0;
      for (std::size_t cell = 0; cell < n_local_cells; ++cell)
        sum += std::abs(values[cell]) * stencil.volumes[cell];
      return MPI::sum(sum, communicator.get());
    }

    double
    variation(const double *const values) const override
    {
      DistributedVector ghosted(stencil.partitioner);
      stencil.fill(ghosted, values);
      double sum = 0;
      for (std::size_t cell = 0; cell < stencil.n_owned; ++cell)
        {
          double differences = 0;
          for (const auto &side : stencil.sides[cell])
            differences +=
              std::abs(ghosted.begin()[side.neighbor] - values[cell]);
          sum +=
            differences / stencil.sides[cell].size() * stencil.volumes[cell];
        }
      return MPI::sum(sum, communicator.get());
    }

    /// The margin is for the part of the fluxes that is not of two points.
    double
    laplace_rate() const override
    {
      const std::vector<double> diagonal =
        StencilLaplacian<dim>(stencil).diagonal();
      double largest = 0;
      for (std::size_t cell = 0; cell < n_local_cells; ++cell)
        largest = std::max(largest, diagonal[cell] / stencil.volumes[cell]);
      return 1.25 * MPI::max(largest, communicator.get());
    }

    double
    largest_cell_mass(const double *const density,
                      const Support & /*support*/) const override
    {
      double largest = 0;
      for (std::size_t cell = 0; cell < n_local_cells; ++cell)
        largest = std::max(largest, density[cell] * stencil.volumes[cell]);
      return largest;
    }

    double
    largest_at_boundary(const double *const density) const override
    {
      double largest = 0;
      for (std::size_t f = stencil.first_wall; f < stencil.faces.size(); ++f)
        largest = std::max(largest, density[stencil.faces[f].inner]);
      return largest;
    }

    void
    project(const Sections::InitialData &data,
            const std::string_view       table,
            double *const                density,
            std::vector<std::string>    &warnings) const override
    {
      std::fill_n(density, n_local_cells, 0.);
      std::optional<InitialMeasure<dim>> measure;
      double                             table_mass = 0;
      communicator.together([&] {
        table_mass =
          measure.emplace(data, table, stencil.extent.box, warnings)
            .add_cell_averages(
              n_local_cells,
              [&](const std::size_t cell) {
                return std::vector<Position>(stencil.vertices[cell].begin(),
                                             stencil.vertices[cell].end());
              },
              density);
      });
      measure->warn_of_table_beside_mesh(
        MPI::sum(table_mass, communicator.get()), warnings);

      const std::vector<DiracMass> &diracs = measure->dirac_masses();
      coalesce::deposit(
        stencil, data.dirac_masses, "Initial density/Dirac masses", density);
      coalesce::deposit(stencil,
                        {diracs.begin() + data.dirac_masses.size(),
                         diracs.end()},
                        "Initial density/File",
                        density);

      const double scale = measure->scale_for(integral(density, nullptr));
      for (std::size_t cell = 0; cell < n_local_cells; ++cell)
        density[cell] *= scale;
    }

    void
    deposit(const DiracMass &dirac, double *const density) const override
    {
      coalesce::deposit(stencil, {dirac}, "", density);
    }

    CellGraph
    make_graph() const override
    {
      CellGraph graph = {
        {}, stencil.centers.size(), [this](double *const values) {
          DistributedVector ghosted(stencil.partitioner);
          stencil.fill(ghosted, values);
          std::copy_n(ghosted.begin(), stencil.centers.size(), values);
        }};
      graph.get_components = [this](const FaceVector &field,
                                    double *const     components) {
        std::copy_n(StencilField<dim>::of(field).on_faces.begin(),
                    stencil.first_wall,
                    components);
      };
      for (std::size_t f = 0; f < stencil.first_wall; ++f)
        {
          const auto &[inner, outer, area, normal, center] = stencil.faces[f];
          graph.edges.push_back({inner, outer});
          graph.runs.push_back(
            {f + 1,
             area,
             area /
               ((stencil.centers[outer] - stencil.centers[inner]) * normal)});
        }
      return graph;
    }

    std::unique_ptr<FaceVector>
    make_face_vector() const override
    {
      return std::make_unique<StencilField<dim>>(stencil);
    }

    std::unique_ptr<Support>
    make_support(double /*mass*/) const override
    {
      return std::make_unique<Support>(n_local_cells);
    }

    std::unique_ptr<InteractionScheme>
    make_interaction(const Potential &potential) const override
    {
      return make_stencil_interaction(*this, stencil, potential);
    }

    std::unique_ptr<TransportScheme>
    make_transport(const FunctionTable         &law,
                   const Sections::Macroscopic &settings) const override
    {
      if (dim > 1 && !law.as_line())
        return std::make_unique<RadialTransport>(*this, law, settings);
      return std::make_unique<StencilTransport<dim>>(stencil, law, settings);
    }

    std::unique_ptr<DiffusionScheme>
    make_diffusion(const HelmholtzSolver::AdditionalData &data) const override
    {
      return std::make_unique<StencilDiffusion<dim>>(*this, stencil, data);
    }

    std::unique_ptr<DriftScheme>
    make_drift() const override
    {
      return std::make_unique<StencilDrift<dim>>(stencil);
    }

    std::unique_ptr<StreamingScheme>
    make_streaming(const VelocityNodes &nodes,
                   const Scheme         scheme) const override
    {
      return std::make_unique<StencilStreaming<dim>>(stencil, nodes, scheme);
    }

  protected:
    /// Call whenever the stencil has been replaced.
    void
    take_cells_from_stencil()
    {
      const auto [begin, end] = stencil.partitioner->local_range();
      set_cells({stencil.extent.box.begin(), stencil.extent.box.end()},
                stencil.partitioner->size(),
                {begin, end});
      volume = stencil.extent.volume;
    }

    Stencil<dim> stencil;
  };
} // namespace coalesce

#pragma once

#include "discretization/general/stencil.h"

namespace coalesce
{
  /// The Discretization of a Stencil.
  template <int dim>
  class StencilMesh : public Discretization
  {
  public:
    explicit StencilMesh(Stencil<dim> given, Boundary boundary);

    bool
    is_uniform() const override
    {
      return false;
    }

    Position
    cell_center(std::size_t cell) const override;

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
    integral(const double *const values) const override
    {
      return stencil.integral(values);
    }

    double
    integral(const double *const first,
             const double *const second) const override
    {
      return stencil.integral(first, second);
    }

    double
    distance(const double *first, const double *second) const override;

    double
    norm(const double *values) const override;

    double
    variation(const double *values) const override;

    double
    laplace_rate() const override;

    double
    largest_cell_mass(const double  *density,
                      const Support &support) const override;

    double
    largest_at_boundary(const double *density) const override;

    void
    project(const Sections::InitialData &data,
            std::string_view             table,
            double                      *density,
            std::vector<std::string>    &warnings) const override;

    void
    deposit(const DiracMass &dirac, double *density) const override;

    CellGraph
    make_graph() const override;

    std::unique_ptr<FaceVector>
    make_face_vector() const override;

    std::unique_ptr<Support>
    make_support(double mass) const override;

    std::unique_ptr<InteractionScheme>
    make_interaction(const Potential &potential) const override;

    std::unique_ptr<TransportScheme>
    make_transport(const FunctionTable         &law,
                   const Sections::Macroscopic &settings) const override;

    std::unique_ptr<DiffusionScheme>
    make_diffusion(const HelmholtzSolver::AdditionalData &data) const override;

    std::unique_ptr<DriftScheme>
    make_drift() const override;

    std::unique_ptr<StreamingScheme>
    make_streaming(const VelocityNodes &nodes, Scheme scheme) const override;

  protected:
    /// Call whenever the stencil has been replaced.
    void
    take_cells_from_stencil();

    Stencil<dim> stencil;
  };
} // namespace coalesce

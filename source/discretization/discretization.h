#pragma once

#include <coalesce/model/sections.h>

#include "base/axis.h"
#include "base/communicator.h"
#include "discretization/cell_graph.h"
#include "discretization/drift_scheme.h"
#include "discretization/schemes.h"

#include <string_view>

namespace coalesce
{
  /// A mesh that can change. All members are collective.
  class AdaptiveMesh
  {
  public:
    virtual ~AdaptiveMesh() = default;

    /// A species or a signal that the mesh is to follow. Its error in each cell
    /// counts by the `weights`, if there are any.
    struct Guide
    {
      const double       *values;
      std::vector<double> weights = {};
    };

    /// What the @p guides ask of each of this rank's cells: 1 to be refined, -1
    /// to be coarsened, or 0. Nothing, on all ranks, if a new mesh is not worth
    /// making; unless @p is_eager, that is so until a cell is much too coarse.
    virtual std::optional<std::vector<int>>
    wanted_changes(const std::vector<Guide> &guides, bool is_eager) const = 0;

    /// Make such @p changes. The @p arrays of cell averages move to the new
    /// cells, and keep their integrals and signs. All schemes must then be made
    /// anew.
    virtual void
    change_levels(const std::vector<int>           &changes,
                  std::vector<std::vector<double>> &arrays) = 0;

    /// The level of each of this rank's cells. Those of all ranks determine the
    /// mesh.
    virtual std::vector<double>
    levels() const = 0;

    /// Become the mesh whose cells have @p all_levels.
    virtual void
    restore(const std::vector<double> &all_levels) = 0;
  };

  /// A mesh as the finite-volume schemes see it, and all that the layers
  /// below know of one. A back end is chosen once, and each call then loops
  /// over many cells.
  ///
  /// The cells are numbered so that each rank holds one range of them. An array
  /// has one value for each cell of this rank. What a Discretization makes must
  /// not outlive it.
  class Discretization
  {
  public:
    virtual ~Discretization() = default;

    Discretization(const Discretization &) = delete;
    Discretization &
    operator=(const Discretization &) = delete;

    const Communicator communicator;
    const Boundary     boundary;
    const unsigned int dimension;

    /// The box around the mesh, with as many cells along each axis as the
    /// smallest would fill.
    std::vector<Axis> bounding_box;

    double volume = 0;

    std::size_t n_cells       = 0;
    std::size_t first_cell    = 0;
    std::size_t n_local_cells = 0;
    Support     all_cells{0};

    /// It grows whenever the cells change.
    unsigned int revision = 0;

    /// Faults of the coarse mesh that do not prevent a run.
    std::vector<std::string> geometry_warnings;

    /// Whether the cells are those of the bounding box.
    virtual bool
    is_uniform() const = 0;

    /// Null unless the mesh is to adapt.
    virtual AdaptiveMesh *
    adaptive()
    {
      return nullptr;
    }

    /// The same mesh, with these @p first_cells of the ranks and the end. Null
    /// unless it is a uniform line.
    virtual std::shared_ptr<const Discretization>
    shared_anew(const std::vector<std::size_t> & /*first_cells*/) const
    {
      return nullptr;
    }

    /// A number that tells coarse meshes apart, unless the parameters do.
    virtual double
    fingerprint() const
    {
      return 0;
    }


    // Cells.

    /// The centroid. On a line the cells ascend.
    virtual Position
    cell_center(std::size_t cell) const = 0;

    virtual unsigned int
    n_vertices(std::size_t cell) const = 0;

    /// In deal.II's order.
    virtual Position
    cell_vertex(std::size_t cell, unsigned int vertex) const = 0;

    virtual double
    cell_volume(std::size_t cell) const = 0;

    /// The integral of cell averages over the whole mesh, or that of their
    /// product with
    /// a @p second array. Collective.
    virtual double
    integral(const double *first, const double *second = nullptr) const = 0;

    /// The integral of |first - second|, less precise and much faster.
    /// Collective.
    virtual double
    distance(const double *first, const double *second) const = 0;

    /// The same for |values|.
    virtual double
    norm(const double *values) const = 0;

    /// The integral of the mean difference between neighbours. Collective.
    virtual double
    variation(const double *values) const = 0;

    /// An explicit step of the heat equation is stable if it is no longer than
    /// the inverse of this. Collective.
    virtual double
    laplace_rate() const = 0;

    /// The largest mass in one of this rank's cells of @p support.
    virtual double
    largest_cell_mass(const double *density, const Support &support) const = 0;

    /// The largest value in this rank's cells on the boundary, or zero.
    virtual double
    largest_at_boundary(const double *density) const = 0;

    /// Set @p density to the cell averages of @p data, whose file has the bytes
    /// @p table. Collective.
    virtual void
    project(const Sections::InitialData &data,
            std::string_view             table,
            double                      *density,
            std::vector<std::string>    &warnings) const = 0;

    /// Add a Dirac mass to the nearest cells of @p density, so that its
    /// position is kept. Throws an InputError if it is outside the mesh.
    /// Collective unless the mesh is uniform.
    virtual void
    deposit(const DiracMass &dirac, double *density) const = 0;

    // Faces.

    virtual CellGraph
    make_graph() const = 0;

    /// The zero field.
    virtual std::unique_ptr<FaceVector>
    make_face_vector() const = 0;



    // Schemes. Making one is collective.

    /// A support that follows a density of total @p mass.
    virtual std::unique_ptr<Support>
    make_support(double mass) const = 0;

    /// The fastest method for @p potential, which is not needed after.
    virtual std::unique_ptr<InteractionScheme>
    make_interaction(const Potential &potential) const = 0;

    /// The @p law must outlive the result.
    virtual std::unique_ptr<TransportScheme>
    make_transport(const FunctionTable         &law,
                   const Sections::Macroscopic &settings) const = 0;

    virtual std::unique_ptr<DiffusionScheme>
    make_diffusion(const HelmholtzSolver::AdditionalData &data) const = 0;

    virtual std::unique_ptr<DriftScheme>
    make_drift() const = 0;

    virtual std::unique_ptr<StreamingScheme>
    make_streaming(const VelocityNodes &nodes, Scheme scheme) const = 0;

  protected:
    Discretization(Communicator       communicator,
                   const Boundary     boundary,
                   const unsigned int dimension)
      : communicator(std::move(communicator))
      , boundary(boundary)
      , dimension(dimension)
    {}

    void
    set_cells(const std::vector<Axis> &box,
              const std::size_t        n_in_all,
              const Interval           local_cells)
    {
      bounding_box  = box;
      n_cells       = n_in_all;
      first_cell    = local_cells.begin;
      n_local_cells = local_cells.size();
      all_cells     = Support(n_local_cells);
      ++revision;
    }
  };

  /// What a run takes on a mesh that is no uniform box, without its output.
  constexpr double
  general_bytes_per_cell(const unsigned int dimension)
  {
    return dimension < 3 ? 1000. * dimension : 4000;
  }

  /// The back end for this @p mesh. Throws an InputError if there
  /// can be no such mesh.
  std::shared_ptr<Discretization>
  make_discretization(const Sections::Mesh &mesh,
                      unsigned int          dimension,
                      const Communicator   &communicator);
} // namespace coalesce

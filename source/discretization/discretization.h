#pragma once

#include <coalesce/model/settings.h>

#include "base/axis.h"
#include "base/communicator.h"
#include "discretization/schemes.h"

#include <string_view>

namespace coalesce
{
  /// A mesh as the finite-volume schemes see it, and all that the layers
  /// below know of one. A back end derives from Triangulated<dim>; it is
  /// chosen once, and each call then loops over many cells.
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

    /// The box around the mesh, with as many cells along each axis as the
    /// smallest would fill.
    const std::vector<Axis> bounding_box;
    const unsigned int      dimension;

    const std::size_t n_cells;
    const std::size_t first_cell;
    const std::size_t n_local_cells;
    const Support     all_cells;

    // Cells.

    virtual Position
    cell_center(std::size_t cell) const = 0;

    /// In deal.II's order.
    virtual Position
    cell_vertex(std::size_t cell, unsigned int vertex) const = 0;

    virtual double
    cell_volume(std::size_t cell) const = 0;

    /// The integral of cell averages over the whole mesh. Collective.
    virtual double
    integral(const double *values) const = 0;

    /// The integral of their product. Collective.
    virtual double
    integral(const double *first, const double *second) const = 0;

    /// The largest mass in one of this rank's cells of @p support.
    virtual double
    largest_cell_mass(const double *density, const Support &support) const = 0;

    /// The largest value in this rank's cells on the boundary, or zero.
    virtual double
    largest_at_boundary(const double *density) const = 0;

    /// Set @p density to the cell averages of @p data, whose file has the bytes
    /// @p table. Collective.
    virtual void
    project(const Settings::InitialData &data,
            std::string_view             table,
            double                      *density,
            std::vector<std::string>    &warnings) const = 0;

    /// Add a Dirac mass to the nearest cells of @p density, so that its
    /// position is kept.
    virtual void
    deposit(const DiracMass &dirac, double *density) const = 0;

    // Faces.

    /// The zero field.
    virtual std::unique_ptr<FaceVector>
    make_face_vector() const = 0;

    /// Call couple(row, column, weight) for each cell of this rank and each of
    /// its neighbours, by their numbers in the whole mesh. The Laplacian in a
    /// cell is the sum of weight (x[column] - x[row]).
    virtual void
    for_each_coupling(
      const std::function<void(std::size_t, std::size_t, double)> &couple)
      const = 0;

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
                   const Settings::Macroscopic &settings) const = 0;

    virtual std::unique_ptr<StreamingScheme>
    make_streaming(const VelocityNodes &nodes, Scheme scheme) const = 0;

  protected:
    Discretization(Communicator             communicator,
                   const Boundary           boundary,
                   const std::vector<Axis> &bounding_box,
                   const std::size_t        n_cells,
                   const Interval           local_cells)
      : communicator(std::move(communicator))
      , boundary(boundary)
      , bounding_box(bounding_box)
      , dimension(bounding_box.size())
      , n_cells(n_cells)
      , first_cell(local_cells.begin)
      , n_local_cells(local_cells.size())
      , all_cells(n_local_cells)
    {}
  };

  /// The back end for the mesh of @p settings. Throws an InputError if there
  /// can be no such mesh.
  std::shared_ptr<const Discretization>
  make_discretization(const Settings     &settings,
                      const Communicator &communicator);
} // namespace coalesce

#pragma once

#include "discretization/discretization.h"
#include "output/vtu_format.h"

#include <memory>

namespace coalesce
{
  class LinearFits;

  /// One rank's cells of a VTU file. Each array is written twice: as cell data,
  /// which is exact, and as continuous point data, which VTK needs for contours
  /// and gradients. All members are collective.
  class VtuPiece
  {
  public:
    /// The ascending faces along each of one to three axes.
    using Lattice = std::vector<std::vector<double>>;

    /// This rank's present cells of the @p mesh, which must outlive this
    /// object.
    explicit VtuPiece(const Discretization &mesh);

    /// The cells of this rank's @p lattice, x ascending fastest.
    VtuPiece(const Lattice &lattice, Communicator communicator);

    /// A rank without cells writes nothing, since VTK rejects such a piece.
    void
    write(const Path                  &path,
          const std::vector<VtuArray> &cell_data,
          double                       time) const;

  private:
    void
    set_lattice(const Lattice &lattice);

    void
    set_general_cells(const Discretization &mesh);

    /// Compare the `border_points` with those of the other ranks, and sum up
    /// the `cell_weights`.
    void
    connect_points();

    /// For each point p, combine value(c, p) of the cells c of all ranks that
    /// have p as a vertex. Ranks that share p get the same bits.
    template <typename Operation, typename Value>
    std::vector<double>
    reduce_at_points(double           neutral,
                     const Operation &combine,
                     const Value     &value) const;

    /// The same for the mean with the `cell_weights`.
    template <typename Value>
    std::vector<double>
    mean_at_points(const Value &value) const;

    /// The mean over the cells at each point. On a general mesh that belongs to
    /// the mean of their centres, and their gradients take it from there to the
    /// point, within the range of the values nearby.
    std::vector<double>
    point_values(const double *cell_values) const;

    Communicator communicator;
    VtuGrid      grid;

    /// Of each cell, and their sums at each point.
    std::vector<double> cell_weights;
    std::vector<double> point_weights;

    /// The points that other ranks may have too.
    std::vector<unsigned int> border_points;

    /// Each place in the border points of all ranks that is one of ours, and
    /// our number of that point.
    std::vector<std::pair<std::size_t, unsigned int>> border_matches;

    /// For a general mesh only. The offsets lead, along each axis, from the
    /// mean centre of the cells at a point to that point.
    std::shared_ptr<const LinearFits> fits;
    std::vector<std::vector<double>>  offsets;
  };
} // namespace coalesce

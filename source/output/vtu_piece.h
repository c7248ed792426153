#pragma once

#include "discretization/discretization.h"
#include "output/double_precision_vtu.h"

namespace coalesce
{
  constexpr std::size_t cells_per_vtu_piece = 1 << 19;

  /// One rank's cells of a VTU file, on each of which the values are constant.
  ///
  /// deal.II writes the files. It has single precision only, which cannot hold
  /// fine cells far from the origin or data in extreme units; such files are
  /// left to double_precision_vtu().
  class VtuPiece
  {
  public:
    /// This rank's present cells of the @p mesh, which must outlive this
    /// object.
    explicit VtuPiece(const Discretization &mesh);

    /// The rectangles of a lattice, x ascending fastest.
    VtuPiece(const std::vector<double> &x_edges,
             const std::vector<double> &y_edges);



    /// Whether single precision would lose a cell, the @p time or one of the @p
    /// arrays, on any rank. Collective.
    bool
    needs_double_precision(const std::vector<VtuArray> &arrays,
                           double                       time,
                           const Communicator          &communicator) const;

    std::string
    vtu_text(const std::vector<VtuArray> &arrays,
             double                       time,
             bool                         in_double_precision) const;

  private:
    VtuCells cells;
  };

  /// The PVTU file that joins the ranks' @p pieces.
  std::string
  pvtu_text(const std::vector<VtuArray>    &arrays,
            const std::vector<std::string> &pieces,
            bool                            in_double_precision);

  /// The PVD file that lists files with their times.
  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames);
} // namespace coalesce

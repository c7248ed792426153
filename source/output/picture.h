#pragma once

#include "grid/partition.h"

#include <string>
#include <vector>

namespace coalesce
{
  /// What a file has in double precision. deal.II writes single precision only,
  /// which cannot hold fine cells far from the origin, or data in extreme
  /// units.
  struct Precision
  {
    bool double_points;
    bool double_data;
  };

  /// Cells that show constant values, in VTK's XML format.
  ///
  /// deal.II writes the geometry, once. That is most of the work of a file and
  /// never changes, so each further file costs only its data.
  class Picture
  {
  public:
    /// A scalar or a vector, with one value for each cell in each component.
    struct Array
    {
      std::string                 name;
      std::vector<const double *> components;
    };

    /// This rank's cells of the mesh.
    template <int dim>
    explicit Picture(const Partition<dim> &partition);

    /// The rectangles of a lattice, x ascending fastest.
    Picture(const std::vector<double> &x_edges,
            const std::vector<double> &y_edges);

    std::string
    vtu(const std::vector<Array> &arrays,
        double                    time,
        const Precision          &precision) const;

    /// The least that shows every cell, and all of @p arrays, on all ranks.
    friend Precision
    precision_for(const Communicator       &communicator,
                  const Picture            &picture,
                  const std::vector<Array> &arrays);

  private:
    /// The corners of the cells, in the order of deal.II's points.
    std::vector<double>
    points() const;

    /// Of the cells along x, and along y if there is one.
    std::array<std::vector<double>, 2> edges;

    std::string geometry;
    std::size_t n_cells;
    std::size_t vertices_per_cell;
  };

  /// The PVTU file that joins the ranks' @p pieces.
  std::string
  pvtu_text(const std::vector<Picture::Array> &arrays,
            const std::vector<std::string>    &pieces,
            const Precision                   &precision);

  /// The PVD file that lists files with their times.
  std::string
  pvd_text(const std::vector<std::pair<double, std::string>> &frames);
} // namespace coalesce

#include "geometry/coarse_mesh.h"

#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

#include "geometry/box.h"
#include "geometry/seams.h"

#include <deal.II/grid/grid_generator.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    template <int dim>
    void
    make_box(const Sections::Mesh &settings, Triangulation<dim> &triangulation)
    {
      std::vector<unsigned int> n_cells;
      Point<dim>                lower;
      Point<dim>                upper;
      for (const Axis &axis : box_axes(settings, dim))
        {
          lower[n_cells.size()] = axis.lower;
          upper[n_cells.size()] = axis.upper;
          n_cells.push_back(axis.cells >> settings.refinements);
        }
      GridGenerator::subdivided_hyper_rectangle(
        triangulation, n_cells, lower, upper);
    }

    template <int dim>
    void
    require_supported(const Triangulation<dim> &triangulation)
    {
      const auto require = [](const bool condition, const std::string &reason) {
        if (!condition)
          throw InputError("Mesh/Geometry", reason);
      };

      require(
        triangulation.n_active_cells() > 0,
        "the geometry made no cells; fill the triangulation that it is given");
      unsigned int n_ends = 0;
      for (const auto &cell : triangulation.active_cell_iterators())
        {
          require(
            cell->n_vertices() == dim + 1 || cell->n_vertices() == 1U << dim,
            "the mesh has wedges or pyramids; use tetrahedra or hexahedra");
          n_ends += dim == 1 ?
                      int{cell->at_boundary(0)} + int{cell->at_boundary(1)} :
                      0;
        }
      if (dim == 1 && n_ends != 2)
        throw InputError(
          "Mesh/Geometry",
          find_seam(triangulation)
            .value_or(
              "the cells do not join up to one interval; close the gaps"));
    }

    InputError
    missing_dimension(const int dimension)
    {
      return {"Mesh/Geometry",
              "this geometry has no mesh for Dimension = " +
                std::to_string(dimension) + "; choose another of either"};
    }
  } // namespace

  void
  Geometry::make_1d(dealii::Triangulation<1> & /*triangulation*/) const
  {
    throw missing_dimension(1);
  }

  void
  Geometry::make_2d(dealii::Triangulation<2> & /*triangulation*/) const
  {
    throw missing_dimension(2);
  }

  void
  Geometry::make_3d(dealii::Triangulation<3> & /*triangulation*/) const
  {
    throw missing_dimension(3);
  }

  template <int dim>
  std::vector<std::string>
  make_coarse_mesh(const Sections::Mesh &settings,
                   Triangulation<dim>   &triangulation)
  {
    constexpr auto make = std::get<dim - 1>(
      std::tuple(&Geometry::make_1d, &Geometry::make_2d, &Geometry::make_3d));
    if (settings.geometry)
      std::invoke(make, *settings.geometry, triangulation);
    else
      make_box(settings, triangulation);
    require_supported(triangulation);

    std::vector<std::string> warnings;
    if (settings.geometry)
      if (const std::optional<std::string> seam = find_seam(triangulation))
        warnings.push_back(*seam);
    return warnings;
  }

  template std::vector<std::string>
  make_coarse_mesh(const Sections::Mesh &, Triangulation<1> &);
  template std::vector<std::string>
  make_coarse_mesh(const Sections::Mesh &, Triangulation<2> &);
  template std::vector<std::string>
  make_coarse_mesh(const Sections::Mesh &, Triangulation<3> &);
} // namespace coalesce

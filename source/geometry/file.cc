#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "geometry/mesh_file.h"

#include <deal.II/grid/grid_tools.h>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    const char *const parameter = "Mesh/File/Name";

    template <int dim>
    void
    create_from(const mesh_files::Cells &mesh,
                Triangulation<dim>      &triangulation)
    {
      std::vector<Point<dim>> vertices(mesh.vertices.size());
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (int d = 0; d < dim; ++d)
          vertices[v][d] = mesh.vertices[v][d];

      std::vector<CellData<dim>> cells(mesh.corners.size());
      bool                       has_simplices = false;
      for (std::size_t k = 0; k < cells.size(); ++k)
        {
          cells[k].vertices = mesh.corners[k];
          has_simplices = has_simplices || mesh.corners[k].size() != 1U << dim;
        }

      if (dim > 1 && !has_simplices)
        GridTools::consistently_order_cells(cells);
      triangulation.create_triangulation(vertices, cells, SubCellData());
    }

    struct MeshFile : Geometry
    {
      std::string name;

      void
      add_parameters(const ParameterSection &section) override
      {
        section.add_file(
          "Name",
          name,
          "A .msh file of Gmsh, or a .vtk, .inp or .unv file; relative to the "
          "parameter file.");
      }

      template <int dim>
      void
      make(Triangulation<dim> &triangulation) const
      {
        if (name.empty())
          throw InputError(parameter, "it is empty; name the mesh's file");
        const mesh_files::Cells mesh = mesh_files::parse(
          read_file(name, limits::table_bytes, parameter), name, dim);
        try
          {
            create_from(mesh, triangulation);
          }
        catch (const std::exception &)
          {
            throw InputError(parameter,
                             "deal.II cannot make a mesh from " +
                               in_quotes(name) +
                               "; check that its cells have a volume and join "
                               "face to face");
          }
      }

      void
      make_1d(Triangulation<1> &triangulation) const override
      {
        make(triangulation);
      }

      void
      make_2d(Triangulation<2> &triangulation) const override
      {
        make(triangulation);
      }

      void
      make_3d(Triangulation<3> &triangulation) const override
      {
        make(triangulation);
      }
    };

    const Registration<MeshFile> registration("file", "The cells in a file.");
  } // namespace

  std::shared_ptr<Geometry>
  Geometries::file(const std::string &name)
  {
    const auto geometry = std::make_shared<MeshFile>();
    geometry->name      = name;
    return geometry;
  }
} // namespace coalesce

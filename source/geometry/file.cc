#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

#include "base/limits.h"
#include "base/text.h"
#include "base/text_file.h"
#include "geometry/gmsh.h"

#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>

#include <filesystem>
#include <sstream>

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    const char *const parameter = "Mesh/File/Name";

    template <int dim>
    void
    create_from(const GmshMesh &mesh, Triangulation<dim> &triangulation)
    {
      std::vector<Point<dim>> vertices(mesh.vertices.size());
      for (std::size_t v = 0; v < vertices.size(); ++v)
        for (int d = 0; d < dim; ++d)
          vertices[v][d] = mesh.vertices[v][d];

      std::vector<CellData<dim>> cells(mesh.cells.size());
      bool                       has_simplices = false;
      for (std::size_t k = 0; k < cells.size(); ++k)
        {
          cells[k].vertices = mesh.cells[k];
          has_simplices = has_simplices || mesh.cells[k].size() != 1U << dim;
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
        const std::string bytes =
          read_file(name, limits::table_bytes, parameter);

        const std::map<std::string, typename GridIn<dim>::Format> formats = {
          {".vtk", GridIn<dim>::vtk},
          {".inp", GridIn<dim>::ucd},
          {".ucd", GridIn<dim>::ucd},
          {".unv", GridIn<dim>::unv}};
        const auto format = formats.find(
          folded(std::filesystem::path(name).extension().string()));
        try
          {
            if (format == formats.end())
              return create_from(parse_gmsh(bytes, name, dim), triangulation);

            // Some of these readers would wait for ever at the end of a file
            // that is cut short.
            std::istringstream stream(bytes + "\n");
            stream.exceptions(std::ios::failbit);
            GridIn<dim>(triangulation).read(stream, format->second);
          }
        catch (const InputError &)
          {
            throw;
          }
        catch (const std::exception &)
          {
            throw InputError(
              parameter,
              "deal.II cannot make a mesh of dimension " + std::to_string(dim) +
                " from " + in_quotes(name) +
                "; check Dimension, and that the file is whole and its cells "
                "join face to face");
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

#include "accuracy/geometries.h"

#include "base/points.h"
#include "model/cell_map.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/grid/grid_generator.h>

#include <random>

namespace geometries
{
  using namespace dealii;

  namespace
  {
    struct Cube : Geometry
    {
      Cube(const Kind kind, const unsigned int n_cells)
        : kind(kind)
        , n_cells(n_cells)
      {}

      template <int dim>
      void
      make(Triangulation<dim> &triangulation) const
      {
        if (dim == 1 || kind != Kind::simplices)
          GridGenerator::subdivided_hyper_cube(
            triangulation, n_cells, -0.5, 0.5);
        else if constexpr (dim > 1)
          GridGenerator::subdivided_hyper_cube_with_simplices(
            triangulation, n_cells, -0.5, 0.5);

        if (kind != Kind::hanging_nodes)
          return jitter(triangulation);
        for (const double reach : {0.25, 0.125})
          {
            for (const auto &cell : triangulation.active_cell_iterators())
              {
                double distance = 0;
                for (int d = 0; d < dim; ++d)
                  distance = std::max(distance,
                                      std::abs(cell->center()[d] -
                                               (d == 0 ? 0.125 : 0)));
                if (distance < reach)
                  cell->set_refine_flag();
              }
            triangulation.execute_coarsening_and_refinement();
          }
      }

      template <int dim>
      void
      jitter(Triangulation<dim> &triangulation) const
      {
        std::mt19937      random(n_cells);
        std::vector<bool> is_moved(triangulation.n_vertices());
        for (const auto &cell : triangulation.active_cell_iterators())
          for (const unsigned int v : cell->vertex_indices())
            if (!is_moved[cell->vertex_index(v)])
              {
                is_moved[cell->vertex_index(v)] = true;
                for (int d = 0; d < dim; ++d)
                  if (double &x = cell->vertex(v)[d]; std::abs(x) < 0.499999)
                    x += (random() / 4294967296. - 0.5) *
                         (dim < 3 ? 0.5 : 0.3) / n_cells;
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

      Kind         kind;
      unsigned int n_cells;
    };

    Settings
    on(std::shared_ptr<Geometry> geometry)
    {
      Settings settings;
      settings.mesh.geometry = std::move(geometry);
      settings.mesh.boundary = Boundary::walls;
      return settings;
    }
  } // namespace

  std::string
  name(const Kind kind)
  {
    return kind == Kind::distorted ? "distorted" :
           kind == Kind::simplices ? "simplices" :
                                     "hanging nodes";
  }

  Settings
  on_cube(const Kind kind, const unsigned int n_cells)
  {
    return on(std::make_shared<Cube>(kind, n_cells));
  }

  Settings
  on_ball(const unsigned int refinements, const double radius)
  {
    Settings settings         = on(Geometries::ball({0}, radius));
    settings.mesh.refinements = refinements;
    return settings;
  }

  template <int dim>
  void
  for_each_cell(
    const Simulation<dim>                                         &simulation,
    const std::string                                             &vector,
    const std::function<void(const Point<dim> &, double, double)> &visit)
  {
    const auto                          &values = simulation.get_vector(vector);
    std::vector<types::global_dof_index> dof(1);
    for (const auto &cell :
         simulation.get_dof_handler().active_cell_iterators())
      if (cell->is_locally_owned())
        {
          std::vector<Position> vertices;
          for (const unsigned int v : cell->vertex_indices())
            vertices.push_back(to_position(cell->vertex(v)));
          cell->get_dof_indices(dof);
          visit(to_point<dim>(
                  CellMap<dim>(vertices).centroid_and_volume().first),
                cell->measure(),
                values(dof[0]));
        }
  }

  template <int dim>
  double
  l1_error(const Simulation<dim>                           &simulation,
           const std::function<double(const Point<dim> &)> &exact,
           const std::string                               &vector)
  {
    double error = 0;
    double norm  = 0;
    for_each_cell<dim>(
      simulation,
      vector,
      [&](const Point<dim> &p, const double volume, const double value) {
        error += volume * std::abs(value - exact(p));
        norm += volume * std::abs(exact(p));
      });
    return Utilities::MPI::sum(error, MPI_COMM_WORLD) /
           Utilities::MPI::sum(norm, MPI_COMM_WORLD);
  }

  template void
  for_each_cell(const Simulation<1> &,
                const std::string &,
                const std::function<void(const Point<1> &, double, double)> &);
  template double
  l1_error(const Simulation<1> &,
           const std::function<double(const Point<1> &)> &,
           const std::string &);
  template void
  for_each_cell(const Simulation<2> &,
                const std::string &,
                const std::function<void(const Point<2> &, double, double)> &);
  template double
  l1_error(const Simulation<2> &,
           const std::function<double(const Point<2> &)> &,
           const std::string &);
  template void
  for_each_cell(const Simulation<3> &,
                const std::string &,
                const std::function<void(const Point<3> &, double, double)> &);
  template double
  l1_error(const Simulation<3> &,
           const std::function<double(const Point<3> &)> &,
           const std::string &);
} // namespace geometries

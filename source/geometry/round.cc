#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

#include "geometry/box.h"

#include <deal.II/grid/grid_generator.h>

// The ball and the shell.

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    constexpr Range radii = {1e-30, 1e30};

    struct Round : Geometry
    {
      std::vector<double> center = {0};

      void
      add_center(const ParameterSection &section)
      {
        section.add_parameter(
          "Center",
          center,
          "One value for every axis, or one for each axis with commas.");
      }

      template <int dim>
      Point<dim>
      center_point(const std::string &section, const double radius) const
      {
        Point<dim> point;
        for (int d = 0; d < dim; ++d)
          point[d] = value_for_axis(d, dim, center, section + "/Center");
        if (!(point.norm() < 1e6 * radius))
          throw InputError(section + "/Center",
                           "it is over a million radii from the origin, where "
                           "the cells would lose their digits; move it closer");
        return point;
      }
    };

    struct Ball : Round
    {
      double radius = 1;

      void
      add_parameters(const ParameterSection &section) override
      {
        add_center(section);
        section.add_parameter("Radius", radius, "Of the wall.", radii);
      }

      void
      make_1d(Triangulation<1> &triangulation) const override
      {
        const double middle = center_point<1>("Mesh/Ball", radius)[0];
        GridGenerator::hyper_cube(triangulation,
                                  middle - radius,
                                  middle + radius);
      }

      void
      make_2d(Triangulation<2> &triangulation) const override
      {
        GridGenerator::hyper_ball(triangulation,
                                  center_point<2>("Mesh/Ball", radius),
                                  radius);
      }

      void
      make_3d(Triangulation<3> &triangulation) const override
      {
        GridGenerator::hyper_ball(triangulation,
                                  center_point<3>("Mesh/Ball", radius),
                                  radius);
      }
    };

    struct Shell : Round
    {
      double inner_radius = 0.5;
      double outer_radius = 1;

      void
      add_parameters(const ParameterSection &section) override
      {
        add_center(section);
        section.add_parameter(
          "Inner radius", inner_radius, "Of the hole.", radii);
        section.add_parameter(
          "Outer radius", outer_radius, "Of the outer wall.", radii);
      }

      template <int dim>
      void
      make(Triangulation<dim> &triangulation, const unsigned int n_cells) const
      {
        if (!(1.001 * inner_radius < outer_radius))
          throw InputError("Mesh/Shell/Outer radius",
                           rounded(outer_radius) +
                             " is not clearly above the inner radius " +
                             rounded(inner_radius) + "; raise it");
        GridGenerator::hyper_shell(triangulation,
                                   center_point<dim>("Mesh/Shell",
                                                     outer_radius),
                                   inner_radius,
                                   outer_radius,
                                   n_cells);
      }

      /// The cells are about as long as the shell is thick.
      void
      make_2d(Triangulation<2> &triangulation) const override
      {
        const double n_cells =
          M_PI * (outer_radius + inner_radius) / (outer_radius - inner_radius);
        make(triangulation, std::clamp(std::ceil(n_cells), 6., 1e4));
      }

      void
      make_3d(Triangulation<3> &triangulation) const override
      {
        make(triangulation, 6);
      }
    };

    const Registration<Ball>
      ball_registration("ball",
                        "An interval, a disc or a ball, of 1, 5 or 7 cells.");
    const Registration<Shell>
      shell_registration("shell",
                         "Between two circles or spheres, one cell thick.");
  } // namespace

  std::shared_ptr<Geometry>
  Geometries::ball(const std::vector<double> &center, const double radius)
  {
    const auto geometry = std::make_shared<Ball>();
    geometry->center    = center;
    geometry->radius    = radius;
    return geometry;
  }

  std::shared_ptr<Geometry>
  Geometries::shell(const std::vector<double> &center,
                    const double               inner_radius,
                    const double               outer_radius)
  {
    const auto geometry    = std::make_shared<Shell>();
    geometry->center       = center;
    geometry->inner_radius = inner_radius;
    geometry->outer_radius = outer_radius;
    return geometry;
  }
} // namespace coalesce

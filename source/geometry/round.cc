#include <coalesce/base/exceptions.h>
#include <coalesce/model/geometry.h>

#include "geometry/box.h"

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/manifold_lib.h>

// The ball and the shell.

namespace coalesce
{
  using namespace dealii;

  namespace
  {
    constexpr Range radii = {1e-30, 1e30};

    /// deal.II's SphericalManifold takes points within 1e-10 for equal, so this
    /// applies it in units of about the radius. The unit is a power of two,
    /// which adds no rounding.
    template <int dim>
    class ScaledSphere : public Manifold<dim>
    {
    public:
      ScaledSphere(const Point<dim> &center, const double radius)
        : center(center)
        , unit(std::ldexp(1., std::ilogb(radius)))
        , sphere(center / unit)
      {}

      std::unique_ptr<Manifold<dim>>
      clone() const override
      {
        return std::make_unique<ScaledSphere<dim>>(center, unit);
      }

      Point<dim>
      get_intermediate_point(const Point<dim> &p1,
                             const Point<dim> &p2,
                             const double      w) const override
      {
        return sphere.get_intermediate_point(p1 / unit, p2 / unit, w) * unit;
      }

      Point<dim>
      get_new_point(const ArrayView<const Point<dim>> &points,
                    const ArrayView<const double>     &weights) const override
      {
        std::vector<Point<dim>> scaled(points.begin(), points.end());
        for (Point<dim> &point : scaled)
          point /= unit;
        return sphere.get_new_point(ArrayView<const Point<dim>>(scaled.data(),
                                                                scaled.size()),
                                    weights) *
               unit;
      }

      Tensor<1, dim>
      get_tangent_vector(const Point<dim> &p1,
                         const Point<dim> &p2) const override
      {
        return sphere.get_tangent_vector(p1 / unit, p2 / unit) * unit;
      }

    private:
      Point<dim>             center;
      double                 unit;
      SphericalManifold<dim> sphere;
    };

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

      template <int dim>
      void
      make(Triangulation<dim> &triangulation) const
      {
        const Point<dim> middle = center_point<dim>("Mesh/Ball", radius);
        GridGenerator::hyper_ball(triangulation, middle, radius);
        triangulation.set_manifold(0, ScaledSphere<dim>(middle, radius));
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
        const Point<dim> middle = center_point<dim>("Mesh/Shell", outer_radius);
        GridGenerator::hyper_shell(
          triangulation, middle, inner_radius, outer_radius, n_cells);
        triangulation.set_manifold(0, ScaledSphere<dim>(middle, inner_radius));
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

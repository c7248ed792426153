// Closed forms on meshes that are no uniform box, and in space.

#include "accuracy/geometries.h"
#include "accuracy/problems.h"
#include "base/points.h"

#include <gtest/gtest.h>

using namespace problems;
using namespace geometries;
using dealii::Point;

namespace
{
  /// From the errors on meshes whose cells are halved from each to the next.
  double
  order(const std::string                         &what,
        const std::function<double(unsigned int)> &error_after,
        const unsigned int                         n_halvings = 2)
  {
    const double coarse = error_after(0);
    const double fine   = reported(what + ", L1", error_after(n_halvings));
    return reported(what + ", order", std::log2(coarse / fine) / n_halvings);
  }

  /// A Gaussian in U = -2 |x|^2 with D = 0.02 stays one, well inside the walls.
  template <int dim>
  double
  drift_error(Settings settings)
  {
    settings.potential                  = Potentials::newtonian(0);
    settings.external_potential         = "-2*r^2";
    settings.diffusion.coefficient      = 0.02;
    settings.initial_density.expression = "exp(-(r^2 - 0.2*x + 0.01)/0.016)";
    Simulation<dim>  simulation(settings);
    constexpr double time = 0.08;
    simulation.advance_to(time);

    const double variance = 0.005 + 0.003 * std::exp(-8 * time);
    return l1_error<dim>(simulation, [&](Point<dim> p) {
      p[0] -= 0.1 * std::exp(-4 * time);
      return std::pow(0.008 / variance, dim / 2.) *
             std::exp(-p.square() / (2 * variance));
    });
  }

  /// rho = 1 + c/2 with c = cos(pi (x + 1/2)) cos(2 pi (y + 1/2)) makes S = 1 +
  /// c/(2 + pi^2). With U = D ln rho - S it is steady, and all terms act up to
  /// the walls.
  double
  elliptic_error(Settings settings)
  {
    const std::string c = "cos(pi*(x + 0.5))*cos(2*pi*(y + 0.5))";
    settings.potential  = Potentials::elliptic({0.1, 1});
    settings.external_potential =
      "0.2*log(1 + " + c + "/2) - " + c + "/(2 + pi^2)";
    settings.diffusion.coefficient      = 0.2;
    settings.initial_density.expression = "1 + " + c + "/2";
    settings.time.time_step             = 0.001;
    Simulation<2> simulation(settings);
    simulation.advance_to(0.05);
    return l1_error<2>(simulation, [](const Point<2> &p) {
      return 1 + std::cos(M_PI * (p[0] + 0.5)) *
                   std::cos(2 * M_PI * (p[1] + 0.5)) / 2;
    });
  }

  /// The centre of the mass within @p radius of @p place.
  template <int dim>
  Point<dim>
  center_near(const Simulation<dim> &simulation,
              const Point<dim>      &place,
              const double           radius)
  {
    Point<dim> moment;
    double     mass = 0;
    for_each_cell<dim>(
      simulation,
      "density",
      [&](const Point<dim> &p, const double volume, const double density) {
        const double share = p.distance(place) < radius ? volume * density : 0;
        moment += share * p;
        mass += share;
      });
    return moment / mass;
  }

  /// Under W = -r each moves towards the other with the other's mass.
  template <int dim>
  double
  dirac_error(Settings settings)
  {
    const Position light = {-0.3, -0.17, dim, dim == 3 ? 0.1 : 0};
    const Position heavy = {0.27, 0.21, dim, dim == 3 ? -0.05 : 0};
    settings.potential   = Potentials::function("-r");
    settings.initial_density.dirac_masses = {{light, 0.4}, {heavy, 0.6}};
    Simulation<dim> simulation(settings);
    simulation.advance_to(0.35);

    const Point<dim> from  = to_point<dim>(light);
    const Point<dim> to    = to_point<dim>(heavy);
    const auto       way   = 0.35 * (to - from) / to.distance(from);
    double           error = 0;
    for (const Point<dim> &exact : {from + 0.6 * way, to - 0.4 * way})
      error =
        std::max(error, center_near(simulation, exact, 0.17).distance(exact));
    return error;
  }

  /// The largest relative error of a uniform ball's density at t = 1/2, in the
  /// inner half of its radius.
  template <int dim>
  double
  collapse_error(Settings settings, const double radius)
  {
    settings.potential                  = Potentials::newtonian();
    settings.initial_density.expression = "r < " + std::to_string(radius);
    Simulation<dim> simulation(settings);
    simulation.advance_to(0.5);

    double                      error   = 0;
    const std::vector<double>   density = simulation.density();
    const std::vector<Position> centers = simulation.cell_centers();
    for (std::size_t cell = 0; cell < density.size(); ++cell)
      if (centers[cell].norm() < 0.5 * radius * std::pow(0.5, 1. / dim))
        error = std::max(error, std::abs(density[cell] / 2 - 1));
    EXPECT_LT(reported("its largest density",
                       simulation.statistics().max_density),
              2.06);
    return error;
  }
} // namespace

TEST(Meshes, DriftWithDiffusionIsOfSecondOrder)
{
  EXPECT_GT(order("drift, disc",
                  [](const unsigned int k) {
                    return drift_error<2>(on_ball(4 + k, 0.6));
                  }),
            1.7);
  for (const Kind kind : all_kinds)
    {
      EXPECT_GT(order("drift, " + name(kind),
                      [=](const unsigned int k) {
                        return drift_error<2>(on_cube(kind, 24 << k));
                      }),
                1.7);
      EXPECT_GT(order("drift on a line, " + name(kind),
                      [=](const unsigned int k) {
                        return drift_error<1>(on_cube(kind, 64 << k));
                      }),
                1.7);
    }
}

TEST(Meshes, DriftWithDiffusionIsOfSecondOrderInSpace)
{
  EXPECT_GT(order(
              "drift, ball",
              [](const unsigned int k) {
                return drift_error<3>(on_ball(3 + k, 0.6));
              },
              1),
            1.7);
  EXPECT_GT(order(
              "drift, tetrahedra",
              [](const unsigned int k) {
                return drift_error<3>(on_cube(Kind::simplices, 10 << k));
              },
              1),
            1.7);
}

TEST(Meshes, AnEllipticFieldIsOfSecondOrder)
{
  for (const Kind kind : all_kinds)
    EXPECT_GT(order("elliptic, " + name(kind),
                    [=](const unsigned int k) {
                      return elliptic_error(on_cube(kind, 16 << k));
                    }),
              1.7);

  // Liouville's steady state of Keller and Segel's model.
  EXPECT_GT(order("elliptic, disc",
                  [](const unsigned int k) {
                    Settings settings  = on_ball(3 + k);
                    settings.potential = Potentials::elliptic(
                      {1, 0, EllipticEquation::Condition::dirichlet});
                    settings.diffusion.coefficient      = 1;
                    settings.initial_density.expression = "8/(1 + r^2)^2";
                    Simulation<2> simulation(settings);
                    simulation.advance_to(0.1);
                    const auto field = [](const Point<2> &p) {
                      return -4 * p[0] / (1 + p.square());
                    };
                    EXPECT_LT(
                      reported("its field",
                               l1_error<2>(simulation, field, "field_x")),
                      0.02 / (1 << 2 * k));
                    return l1_error<2>(simulation, [](const Point<2> &p) {
                      return 8 / std::pow(1 + p.square(), 2);
                    });
                  }),
            1.7);
}

TEST(Meshes, DiracMassesKeepTheirSpeedOnIrregularCells)
{
  std::vector<double> errors;
  for (const unsigned int n_vertices : {25, 50, 100})
    errors.push_back(
      reported("two Dirac masses, " + std::to_string(n_vertices) + " vertices",
               dirac_error<2>(on_cube(Kind::simplices, n_vertices - 1))));
  EXPECT_LT(errors[2], 2e-3);
  EXPECT_LT(errors[2], errors[1]);
  EXPECT_LT(errors[1], errors[0]);

  EXPECT_LT(reported("on distorted cells",
                     dirac_error<2>(on_cube(Kind::distorted, 50))),
            2e-3);
  EXPECT_LT(reported("across hanging nodes",
                     dirac_error<2>(on_cube(Kind::hanging_nodes, 24))),
            2e-3);
}

TEST(Meshes, ADiracMassSlidesAlongAWall)
{
  for (const Kind kind : {Kind::distorted, Kind::simplices})
    {
      Settings settings                     = on_cube(kind, 40);
      settings.potential                    = Potentials::function("-r");
      settings.external_potential           = "0.5*x - y";
      settings.initial_density.dirac_masses = {{{-0.25, -0.4, 2}, 1}};
      Simulation<2> simulation(settings);
      simulation.advance_to(1);
      const Position center = simulation.statistics().center;
      EXPECT_LT(reported("along a wall, " + name(kind),
                         std::abs(center.x - 0.25)),
                2e-3);
      EXPECT_LT(center.y, -0.47);
    }
}

TEST(Meshes, AUniformBallStaysUniform)
{
  Settings box;
  box.mesh = {{-1}, {1}, {64}};
  EXPECT_LT(reported("ball in a box of 64^3", collapse_error<3>(box, 0.8)),
            0.03);
  EXPECT_LT(reported("ball in a ball", collapse_error<3>(on_ball(3), 1)), 0.03);
  EXPECT_LT(reported("disc on triangles",
                     collapse_error<2>(on_cube(Kind::simplices, 48), 0.4)),
            0.03);
}

TEST(Meshes, AnUnevenLineConvergesToTheParticles)
{
  Settings settings =
    chemotaxis("4*exp(-250*(x-0.14)^2) + 2*exp(-250*(x+0.14)^2)");
  settings.potential  = Potentials::exponential(1, 0.2);
  settings.model      = Model::particles;
  const Measure exact = solve(on_interval(settings, -0.5, 0.5), 0.3);

  settings.model = Model::macroscopic;
  for (const Scheme scheme : upwind_schemes)
    {
      settings.macroscopic.scheme = scheme;
      for (const Kind kind : {Kind::distorted, Kind::hanging_nodes})
        for (const unsigned int n_cells : {200, 800})
          {
            settings.mesh = on_cube(kind, n_cells).mesh;
            EXPECT_LT(reported("W1 in cells, " + name(kind) + ", " +
                                 problems::name(scheme),
                               wasserstein_1(solve(settings, 0.3), exact) *
                                 n_cells),
                      1);
          }
    }
}

TEST(Meshes, AdaptivityFollowsKellerSegelTowardsItsBlowUp)
{
  Settings settings               = on_ball(3, 4);
  settings.mesh.adaptivity.levels = 10;
  settings.potential =
    Potentials::elliptic({1, 0, EllipticEquation::Condition::dirichlet});
  settings.diffusion.coefficient      = 1;
  settings.initial_density.expression = "24*exp(-2*r^2)";
  Simulation<2> simulation(settings);
  const double  mass = simulation.statistics().mass;

  // The peaks of the radial equation, from cli/test_reference_values.py.
  simulation.advance_to(0.1);
  EXPECT_NEAR(reported("peak at 0.1", simulation.statistics().max_density),
              158.2,
              3);
  simulation.advance_to(0.15);
  EXPECT_NEAR(reported("peak at 0.15", simulation.statistics().max_density),
              1100,
              50);
  EXPECT_NEAR(simulation.statistics().mass, mass, 1e-13 * mass);
}

#pragma once

// Simulations of one species, with every model, scheme and mesh.

#include <coalesce/simulation.h>

#include <fstream>

#include "plugins.h"

namespace client
{
  /// The density 1 at rest between the walls 0 and 1.
  inline Settings
  unit_box(const unsigned int n_cells)
  {
    Settings settings;
    settings.mesh.lower_corner          = {0};
    settings.mesh.upper_corner          = {1};
    settings.mesh.cells                 = {n_cells};
    settings.mesh.boundary              = Boundary::walls;
    settings.potential                  = Potentials::none();
    settings.initial_density.expression = "1";
    settings.output.snapshots           = 1;
    settings.output.formats             = {"csv"};
    return settings;
  }

  /// A unit mass that shrinks evenly to the width 1 - t.
  inline Settings
  collapsing_box()
  {
    Settings        settings;
    Settings::Mesh &mesh = settings.mesh;
    mesh.lower_corner    = {-1};
    mesh.upper_corner    = {1};
    mesh.cells           = {400};
    mesh.boundary        = Boundary::free_space;

    settings.time.cfl_number         = 0.8;
    settings.potential               = std::make_shared<Cone>();
    settings.velocity_law            = std::make_shared<Identity>();
    settings.initial_density.sources = {std::make_shared<Box>()};
    return settings;
  }

  inline void
  expect_collapse(const char *what, const Settings &settings)
  {
    Simulation<1> simulation(settings, MPI_COMM_WORLD);
    simulation.advance_to(0.5);
    const Measure exact = Measure::from_cell_averages(-0.25, 0.25, {2});
    expect(what, wasserstein_1(simulation.measure(), exact), 0, 0.015);

    const Statistics statistics = simulation.statistics();
    expect("the time", simulation.time(), 0.5);
    expect("the mass", statistics.mass, 1);
    expect("the centre", statistics.center.x, 0, 1e-4);
    expect("the variance", statistics.variance, 1. / 48, 5e-3);
    expect("the energy", statistics.energy, 1. / 24, 5e-3);
    expect("the least density", statistics.min_density, 0, 1e-6);
    expect("the largest density", statistics.max_density, 2, 0.5);
  }

  inline void
  use_models()
  {
    for (const Scheme scheme :
         {Scheme::second_order, Scheme::upwind, Scheme::lax_friedrichs})
      {
        Settings settings           = collapsing_box();
        settings.model              = Model::macroscopic;
        settings.macroscopic.scheme = scheme;
        if (scheme == Scheme::lax_friedrichs)
          {
            // The pointwise velocity converges while there is no Dirac mass.
            settings.macroscopic.viscosity_speed = 0.7;
            settings.macroscopic.velocity_discretization =
              VelocityDiscretization::pointwise;
          }
        expect_collapse("W1 of the macroscopic model", settings);
      }

    for (const Splitting splitting :
         {Splitting::strang, Splitting::lie, Splitting::none})
      {
        Settings settings               = collapsing_box();
        settings.model                  = Model::kinetic;
        Settings::Kinetic &kinetic      = settings.kinetic;
        kinetic.relaxation_time         = 0;
        kinetic.velocities              = 2;
        kinetic.maximum_speed           = 1;
        kinetic.transport               = Scheme::second_order;
        kinetic.splitting               = splitting;
        kinetic.velocity_discretization = VelocityDiscretization::volpert;
        kinetic.equilibrium             = Equilibria::linear_response();
        expect_collapse("W1 of the kinetic model", settings);
      }

    Settings settings              = collapsing_box();
    settings.model                 = Model::particles;
    Settings::Particles &particles = settings.particles;
    particles.count                = 2000;
    particles.tolerance            = 1e-5;
    expect_collapse("W1 of the particles", settings);

    particles.count = 0;
    expect_error<InputError>("no particles",
                             [&] { return Simulation<1>(settings).time(); });
  }

  inline void
  use_initial_distributions()
  {
    for (const auto &[start, flux] :
         {std::pair(InitialDistribution::isotropic, 0.),
          std::pair(InitialDistribution::equilibrium, 0.25),
          std::pair(InitialDistribution::function, 0.5)})
      {
        Settings settings                     = unit_box(8);
        settings.model                        = Model::kinetic;
        settings.external_potential           = "x/4";
        settings.kinetic.equilibrium          = std::make_shared<Tilt>();
        settings.kinetic.initial_distribution = start;
        settings.kinetic.initial_expression   = "2 + v";
        expect("the first flux",
               Simulation<1>(settings).get_vector("flux")(4),
               flux,
               1e-6);
      }
  }

  inline void
  use_initial_data()
  {
    std::ofstream("start.csv") << "x,density,other\n0,1,3\n1,1,3\n";
    DiracMass dirac;
    dirac.position.x = 0.5;
    dirac.mass       = 2;

    Settings               settings = unit_box(16);
    Settings::InitialData &data     = settings.initial_density;
    data.dirac_masses               = {dirac};
    data.file                       = "start.csv";
    data.column                     = "other";
    expect("the sum of sources", Simulation<1>(settings).statistics().mass, 6);
    data.total_mass = 4;
    expect("a rescaled mass", Simulation<1>(settings).statistics().mass, 4);

    data                            = {};
    data.expression                 = "1";
    data.noise                      = 0.1;
    const std::vector<double> noisy = Simulation<1>(settings).density();
    for (const double value : noisy)
      expect("a noisy density", value, 1, 0.1);
    expect_true("the same seed", Simulation<1>(settings).density() == noisy);
    data.seed = 1;
    expect_true("another seed", Simulation<1>(settings).density() != noisy);
  }

  /// A cosine that decays like exp(-pi^2 t).
  inline Settings
  heat_equation()
  {
    Settings settings                   = unit_box(32);
    settings.initial_density.expression = "1 + cos(pi*x)/2";
    Settings::Diffusion &diffusion      = settings.diffusion;
    diffusion.coefficient               = 1;
    diffusion.exponent                  = 1;
    return settings;
  }

  inline void
  expect_decay(const char *what, const Settings &settings, const double error)
  {
    Simulation<1> simulation(settings);
    const double  first = simulation.density().at(0) - 1;
    simulation.advance_to(0.1);
    expect(what,
           (simulation.density().at(0) - 1) / first,
           std::exp(-0.1 * pi * pi),
           error);
    if (settings.time.time_step > 0)
      expect("fixed steps", simulation.step() * settings.time.time_step, 0.1);
  }

  inline void
  use_time_steps()
  {
    Settings        settings = heat_equation();
    Settings::Time &time     = settings.time;
    time.integrator          = Integrator::explicit_steps;
    time.time_step           = 0.005;
    expect_decay("the decay with fixed steps", settings, 2e-3);

    time.time_step  = 0;
    time.tolerance  = 1e-6;
    time.integrator = Integrator::implicit_steps;
    expect_decay("the decay with implicit steps", settings, 2e-3);

    time.integrator                    = Integrator::explicit_steps;
    Settings::Macroscopic &macroscopic = settings.macroscopic;
    macroscopic.scheme                 = Scheme::high_order;
    expect_decay("the decay at high order", settings, 2e-5);
  }

  /// -2 S'' + 8 S = 1, so S' is a multiple of sinh(2 x - 1).
  inline void
  use_elliptic_potentials()
  {
    using Condition = EllipticEquation::Condition;
    for (const auto &[condition, factor] :
         {std::pair(Condition::neumann, 0.),
          std::pair(Condition::dirichlet, 0.25 / std::cosh(1)),
          std::pair(Condition::transparent, 0.25 / std::exp(1))})
      {
        EllipticEquation equation;
        equation.diffusivity = 2;
        equation.decay       = 8;
        equation.condition   = condition;
        Settings settings    = unit_box(64);
        settings.potential   = Potentials::elliptic(equation);
        const Simulation<1> simulation(settings);
        expect("an elliptic field",
               simulation.get_vector("field")(8),
               -factor * std::sinh(2 * simulation.cell_centers().at(8).x - 1),
               5e-4);
      }
  }

  /// The volume, after a check of the mesh and the vector that users get.
  template <int dim>
  double
  volume_of(const std::shared_ptr<Geometry> &geometry,
            const unsigned int               refinements)
  {
    Settings settings;
    settings.mesh.geometry              = geometry;
    settings.mesh.refinements           = refinements;
    settings.mesh.boundary              = Boundary::walls;
    settings.potential                  = Potentials::none();
    settings.initial_density.expression = "2";
    const Simulation<dim> simulation(settings);

    const dealii::Triangulation<dim> &mesh = simulation.get_triangulation();
    const dealii::DoFHandler<dim>    &dofs = simulation.get_dof_handler();
    const dealii::LinearAlgebra::distributed::Vector<double> &density =
      simulation.get_vector("density");
    expect("the cells", mesh.n_active_cells(), simulation.density().size());
    expect("the unknowns", dofs.n_dofs(), density.size());
    expect("a cell's density", density(0), 2);
    expect("the axes", simulation.cell_centers().at(0).dimension, dim);
    return simulation.statistics().mass / 2;
  }

  inline void
  use_geometries()
  {
    const auto cube = std::make_shared<Cube>();
    expect("an interval", volume_of<1>(cube, 3), 1);
    expect("a square", volume_of<2>(cube, 2), 1);
    expect("a cube", volume_of<3>(cube, 1), 1);
    expect_error<InputError>("a square in 1D", [] {
      volume_of<1>(std::make_shared<Square>(), 3);
    });
    expect("the unit ball in 1D", volume_of<1>(Geometries::ball(), 3), 2);
    expect("a disc", volume_of<2>(Geometries::ball({1, 0}, 2), 3), 4 * pi, 0.1);
    expect("a ring", volume_of<2>(Geometries::shell(), 2), 0.75 * pi, 0.05);
    expect("a wide ring",
           volume_of<2>(Geometries::shell({1}, 1, 3), 2),
           8 * pi,
           0.5);

    std::ofstream("triangles.msh")
      << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
         "$Nodes\n4\n1 0 0 0\n2 3 0 0\n3 3 1 0\n4 0 1 0\n$EndNodes\n"
         "$Elements\n2\n1 2 2 0 1 1 2 3\n2 2 2 0 1 1 3 4\n$EndElements\n";
    expect("triangles", volume_of<2>(Geometries::file("triangles.msh"), 1), 3);

    Settings settings                = collapsing_box();
    settings.mesh.cells              = {50};
    Settings::Adaptivity &adaptivity = settings.mesh.adaptivity;
    adaptivity.levels                = 3;
    adaptivity.tolerance             = 1e-5;
    expect_collapse("W1 on an adaptive mesh", settings);
    Simulation<1> adaptive(settings);
    adaptive.advance_to(0.05);
    const std::size_t n_cells = adaptive.density().size();
    expect_true("local refinement", n_cells > 50 && n_cells < 400);
  }

  inline void
  use_simulations()
  {
    use_models();
    use_initial_distributions();
    use_initial_data();
    use_time_steps();
    use_elliptic_potentials();
    use_geometries();
  }
} // namespace client

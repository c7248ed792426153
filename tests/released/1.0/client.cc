// Every public name of version 1.0, used as a program of that time could.

#include <deal.II/base/mpi.h>

#include <deal.II/fe/fe_dgq.h>

#include <deal.II/grid/grid_generator.h>

#include <deal.II/lac/vector.h>

#include <coalesce/observer.h>
#include <coalesce/operators.h>
#include <coalesce/program.h>
#include <coalesce/simulation.h>
#include <coalesce/version.h>

#include <cstdio>
#include <fstream>

namespace
{
  using namespace coalesce;

  int n_failures = 0;

  void
  expect(const char  *what,
         const double value,
         const double exact,
         const double tolerance = 1e-10)
  {
    if (std::abs(value - exact) <= tolerance)
      return;
    std::printf("%s is %.17g, not %.17g\n", what, value, exact);
    ++n_failures;
  }

  struct Cone : Potential
  {
    double                    strength = 1;
    unsigned int              count    = 1;
    std::vector<double>       numbers  = {1, 2};
    std::vector<unsigned int> counts   = {1};
    std::string               text     = "a";
    std::string               file;
    std::string               choice = "a";
    std::vector<std::string>  choices;
    Expression                formula = "r";

    void
    add_parameters(const ParameterSection &section) override
    {
      section.add_parameter("Strength", strength, "", Range::positive());
      const ParameterSection more = section.subsection("More", true);
      more.add_parameter("Count", count, "", {1, 9});
      more.add_parameter("Numbers", numbers, "", Range::non_negative());
      more.add_parameter("Counts", counts, "");
      more.add_parameter("Text", text, more.path_of("Text"));
      more.add_file("File", file, "");
      more.add_choice("Choice", choice, {"a", "b"}, "");
      more.add_choices("Choices", choices, {"a", "b"}, "");
      more.add_expression(formula, {"r"}, "");
    }

    double
    value(const Position &offset) const override
    {
      return exponential_sum().value_or(ExponentialSum()).value(offset);
    }

    std::optional<ExponentialSum>
    exponential_sum() const override
    {
      return ExponentialSum{strength, {ExponentialSum::Term{0, 1}}};
    }

    std::optional<EllipticEquation>
    elliptic_equation() const override
    {
      return {};
    }
  };

  struct Identity : VelocityLaw
  {
    double
    value(const double u) const override
    {
      return u;
    }
  };

  struct Response : Equilibrium
  {
    double
    value(const double v, const double u) const override
    {
      return 1 + v * u;
    }
  };

  struct Box : InitialDensity
  {
    double
    value(const Position &position) const override
    {
      return position.norm() < 0.5 ? 1 : 0;
    }
  };

  struct Counter : Observer
  {
    std::uint64_t last_step = 0;

    void
    observe(const Solution &solution) override
    {
      last_step = solution.step();
    }
  };

  /// Users could derive from Solution, to try their observers.
  struct Mock : Solution
  {
    double
    time() const override
    {
      return 0;
    }
    std::uint64_t
    step() const override
    {
      return 7;
    }
    std::vector<double>
    density() const override
    {
      return {1};
    }
    std::vector<Position>
    cell_centers() const override
    {
      return {{0, 0, 1}};
    }
    Statistics
    statistics() const override
    {
      return {};
    }
    Measure
    measure() const override
    {
      return Measure({{0, 1, 1}});
    }
  };

  const Registration<Cone> cone("cone", "W = -Strength |x|/2.");

  /// A unit box that shrinks to the width 1 - t.
  Settings
  collapsing_box()
  {
    Settings settings;
    settings.dimension                    = 1;
    settings.plugin_libraries             = {};
    settings.mesh.lower_corner            = {-1};
    settings.mesh.upper_corner            = {1};
    settings.mesh.cells                   = {400};
    settings.mesh.boundary                = Boundary::free_space;
    settings.time.end_time                = 0.5;
    settings.time.cfl_number              = 0.8;
    settings.time.time_step               = 0;
    settings.potential                    = std::make_shared<Cone>();
    settings.external_potential           = "0";
    settings.velocity_law                 = std::make_shared<Identity>();
    settings.diffusion.coefficient        = 0;
    settings.diffusion.exponent           = 1;
    settings.initial_density.expression   = Expression();
    settings.initial_density.dirac_masses = std::vector<DiracMass>();
    settings.initial_density.file         = "";
    settings.initial_density.sources      = {std::make_shared<Box>()};
    settings.initial_density.total_mass   = 1;
    settings.macroscopic.scheme           = Scheme::second_order;
    settings.macroscopic.velocity_discretization =
      VelocityDiscretization::volpert;
    settings.macroscopic.viscosity_speed     = 0;
    settings.kinetic.relaxation_time         = 0;
    settings.kinetic.velocities              = 2;
    settings.kinetic.maximum_speed           = 1;
    settings.kinetic.transport               = Scheme::second_order;
    settings.kinetic.splitting               = Splitting::lie;
    settings.kinetic.velocity_discretization = VelocityDiscretization::volpert;
    settings.kinetic.initial_distribution    = InitialDistribution::equilibrium;
    settings.kinetic.initial_expression      = "1";
    settings.kinetic.equilibrium             = std::make_shared<Response>();
    settings.particles.count                 = 1000;
    settings.particles.tolerance             = 1e-6;
    settings.output.directory                = "output";
    settings.output.snapshots                = 1;
    settings.output.times                    = {};
    settings.output.formats                  = {"csv"};
    settings.checkpoint.interval             = 0;
    return settings;
  }

  void
  use_simulations()
  {
    for (const Model model :
         {Model::macroscopic, Model::kinetic, Model::particles})
      {
        const auto counter        = std::make_shared<Counter>();
        Settings   settings       = collapsing_box();
        settings.model            = model;
        settings.output.observers = {counter};

        Simulation<1> simulation(settings, MPI_COMM_WORLD);
        simulation.advance_to(0.25);
        RunOptions options;
        options.start          = RunOptions::Start::overwrite;
        options.quiet          = true;
        options.stop_requested = [] { return false; };
        expect("finished", simulation.run(options), 1);

        const Measure exact = Measure::from_cell_averages(-0.25, 0.25, {2});
        expect("W1", wasserstein_1(simulation.measure(), exact), 0, 5e-3);
        const Statistics statistics = simulation.statistics();
        expect("the mass", statistics.mass, exact.mass());
        expect(
          "the centre", statistics.center.x + statistics.center.y, 0, 1e-6);
        expect("the variance", statistics.variance, 1. / 48, 2e-3);
        expect("the energy", statistics.energy, 1. / 24, 2e-3);
        expect(
          "the range", statistics.max_density - statistics.min_density, 2, 0.3);
        expect("the time", simulation.time(), 0.5);
        expect("the step", counter->last_step, simulation.step());
        expect("the cells",
               simulation.density().size(),
               simulation.cell_centers().size());
        expect("no warning", simulation.warnings().empty(), 1);
        expect("a wall time", simulation.wall_time() > 0, 1);
      }
  }

  void
  use_a_parameter_file()
  {
    std::ofstream("client.prm") << "set Dimension = 2\n"
                                   "subsection Initial density\n"
                                   "  set Function expression = 2\n"
                                   "end\n";
    const Simulation<2> simulation(
      read_parameter_file("client.prm", {"Mesh/Cells=8"}));
    expect("the mass in the plane", simulation.statistics().mass, 50);

    std::string refused;
    try
      {
        Simulation<2>(read_parameter_file(
          "client.prm",
          {"Mesh/Cells=8", "Model=particles", "Particles/Count=0"}));
      }
    catch (const InputError &error)
      {
        refused = error.parameter() + error.reason();
      }
    catch (const RunError &)
      {}
    expect("a refusal", refused.find("Count") != std::string::npos, 1);
  }

  void
  use_formulas()
  {
    const Position unit = {0.6, 0.8, 2};
    expect("a position", unit.x + unit.y + unit.dimension, 3.4);
    expect("newtonian", Potentials::newtonian(2)->value({1}), -1);
    expect("exponential",
           Potentials::exponential(2, 1)->value(unit),
           std::exp(-1));
    expect("morse", Potentials::morse(3, 2, 1, 1)->value({}), 2);
    expect("a typed potential", Potentials::function("r^2")->value(unit), 1);
    const EllipticEquation equation = {2,
                                       3,
                                       EllipticEquation::Condition::dirichlet};
    expect("elliptic",
           Potentials::elliptic(equation)
             ->elliptic_equation()
             .value_or(EllipticEquation())
             .decay,
           3);
    expect("linear", VelocityLaws::linear(2)->value(3), 6);
    expect("arctan", VelocityLaws::arctan(1, 10)->value(0.1), 0.5);
    expect("a typed law", VelocityLaws::function("u^3")->value(2), 8);
    expect("a typed equilibrium", Equilibria::function("v*u")->value(2, 3), 6);
    expect("the linear response", Equilibria::linear_response() != nullptr, 1);

    const Expression formula =
      Expression("k*a", "k = 2").compiled({"a", "b"}, "");
    expect("a formula", formula({3, 4}), 6);
    expect("its parts",
           formula.uses("a") && !formula.empty() && formula.text() == "k*a" &&
             formula.constants() == "k = 2",
           1);

    Counter counter;
    counter.observe(Mock());
    expect("a mock", counter.last_step, 7);
    expect("W2",
           wasserstein_2(Measure::from_particles({0}, {4}),
                         Measure::from_particles({1}, {4})),
           2);
    expect("a piece", Mock().measure().pieces()[0].right, 1);
    expect("the series", COALESCE_VERSION_MAJOR, version[0] - '0');
  }

  /// The dimension is deduced from the mesh.
  template <int dim>
  double
  longest_step(const UniformMesh<dim> &mesh, const FaceField<dim> &field)
  {
    return TransportOperator(mesh, VelocityLaws::linear(), Scheme::upwind)
      .step_limit(field);
  }

  template <int dim>
  void
  use_operators()
  {
    dealii::Triangulation<dim> triangulation;
    dealii::GridGenerator::hyper_cube(triangulation, 0, 1);
    triangulation.refine_global(3);
    dealii::DoFHandler<dim> dof_handler(triangulation);
    dof_handler.distribute_dofs(dealii::FE_DGQ<dim>(0));

    dealii::Vector<double> density(dof_handler.n_dofs());
    dealii::Vector<double> means(dof_handler.n_dofs());
    density = 1;

    const UniformMesh   mesh(dof_handler, Boundary::periodic);
    FaceField           field(mesh);
    InteractionOperator interaction(mesh, *Potentials::exponential(), "0");
    interaction.apply(density, field);
    field.get_cell_means(0, means);
    expect("the field of a constant", means.linfty_norm(), 0);

    field.set_gradient(density);
    field.interpolate([](const dealii::Point<dim> &, const unsigned int axis) {
      return axis == 0 ? 2. : 0.;
    });
    expect("the step limit", longest_step(mesh, field), 1. / 16);

    density(0)                  = 2;
    const double           mass = density.l1_norm();
    TransportOperator<dim> transport(mesh, VelocityLaws::linear());
    transport.euler_step(field, transport.step_limit(field), density);
    expect("the mass after a step", density.l1_norm(), mass);
    expect("a move", density(0) < 2, 1);
  }
} // namespace

int
main(int argc, char **argv)
{
  if (argc > 1)
    return run_program(argc, argv);

  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  use_formulas();
  use_simulations();
  use_a_parameter_file();
  use_operators<1>();
  use_operators<2>();
  std::printf("%d failures\n", n_failures);
  return n_failures;
}

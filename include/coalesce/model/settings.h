#pragma once

#include <coalesce/base/expression.h>
#include <coalesce/model/equilibrium.h>
#include <coalesce/model/initial_density.h>
#include <coalesce/model/potential.h>
#include <coalesce/model/velocity_law.h>

#include <map>
#include <memory>
#include <string>
#include <vector>

namespace dealii
{
  class ParameterHandler;
}

namespace coalesce
{
  class Geometry;
  class Observer;
  class Postprocessor;

  /// The description of the population.
  enum class Model
  {
    macroscopic, ///< d_t rho + div(a(u) rho) = 0 on a mesh.
    kinetic,     ///< d_t f + v d_x f = (rho E(v, u) - f)/eps on a mesh.
    particles    ///< The macroscopic equation for Dirac masses.
  };

  /// What happens at the ends of the mesh.
  enum class Boundary
  {
    free_space, ///< Walls, and a warning if mass reaches them.
    walls,      ///< No mass leaves.
    periodic    ///< Mass that leaves comes back on the other side.
  };

  /// The numerical flux.
  enum class Scheme
  {
    second_order,   ///< Upwind, with limited slopes and two stages.
    upwind,         ///< Of first order, and one stage.
    lax_friedrichs, ///< The scheme of James and Vauchelet; 1D only.
    /// Of at least fourth order while the solution is smooth, and else
    /// second_order. For a macroscopic Simulation on a box, and not for
    /// operators.
    high_order
  };

  /// How the macroscopic model treats its transport in time.
  enum class Integrator
  {
    explicit_steps, ///< Steps within the positivity limit.
    implicit_steps  ///< Steps as long as the tolerance allows; on a box.
  };

  /// How the velocity is taken where the field jumps.
  enum class VelocityDiscretization
  {
    volpert,  ///< The mean over the jump, which gives Dirac masses their speed.
    pointwise ///< One value: the counter-example, which does not converge.
  };

  /// How the kinetic model alternates relaxation and transport.
  enum class Splitting
  {
    strang, ///< Half a relaxation on each side of the transport.
    lie,    ///< Relaxation, then transport.
    none    ///< Both at once, which is of second order at every eps.
  };

  /// How the initial density is shared among the velocities.
  enum class InitialDistribution
  {
    isotropic,   ///< Evenly.
    equilibrium, ///< As E(v, u) of the initial field.
    function     ///< As a typed function of x and v.
  };

  /// Everything that a parameter file can say about one run, with the same
  /// defaults. Later versions add members, so set them by name.
  struct Settings
  {
    /// The subsection `Mesh/Adaptivity`.
    struct Adaptivity
    {
      unsigned int levels =
        0; ///< Further halvings allowed; zero for a fixed mesh.

      /// The share of the mass that a cell may misplace.
      double tolerance = 1e-4;
    };

    /// The subsection `Mesh`. A list has one value for all axes or one for
    /// each.
    struct Mesh
    {
      std::vector<double> lower_corner = {-2.5}; ///< The lower ends.
      std::vector<double> upper_corner = {2.5};  ///< The upper ends.

      std::vector<unsigned int> cells = {1000}; ///< Along each axis.

      Boundary boundary = Boundary::free_space; ///< At all ends.

      /// Null for the box between the corners.
      std::shared_ptr<Geometry> geometry = nullptr;

      unsigned int refinements = 0;  ///< Halvings of every cell.
      Adaptivity   adaptivity  = {}; ///< Halvings where they are needed.
    };

    /// The subsection `Time`.
    struct Time
    {
      double end_time   = 1;   ///< Where Simulation::run() stops.
      double cfl_number = 0.9; ///< A fraction of the positivity limit.
      double time_step  = 0;   ///< A fixed step; zero for automatic ones.

      Integrator integrator = Integrator::explicit_steps; ///< Of the transport.

      /// The error of an implicit or high-order step, relative, in L1.
      double tolerance = 1e-5;

      /// If positive, Simulation::run() ends once |d_t rho| is below this times
      /// the mass, in L1.
      double steady_tolerance = 0;
    };

    /// The term coefficient Laplace(rho^exponent).
    struct Diffusion
    {
      double coefficient = 0; ///< Zero for none.
      double exponent    = 1; ///< At least 1.
    };

    /// The subsection `Initial density`. Its sources add up.
    struct InitialData
    {
      Expression             expression;   ///< Of `x`, `y`, `z` and `r`.
      std::vector<DiracMass> dirac_masses; ///< Inside the mesh.
      std::string            file;         ///< A CSV table.
      std::vector<std::shared_ptr<InitialDensity>> sources; ///< Plugins.
      double total_mass = 0; ///< If positive, the mass is rescaled to this.

      /// Each cell is multiplied by 1 + noise times a number between -1 and 1.
      double       noise = 0;
      unsigned int seed  = 0; ///< Chooses those numbers.

      /// The column of the file; if empty, the species' name, or else
      /// `density`.
      std::string column = {};
    };

    /// How a species follows the gradient of a signal S: with the velocity
    /// sensitivity law(grad S).
    struct Response
    {
      std::shared_ptr<VelocityLaw> law = VelocityLaws::linear(); ///< b.
      Expression sensitivity           = "1"; ///< C; a term as in Species.
    };

    /// time_scale d_t S = diffusivity Laplace S - decay S + source.
    struct Signal
    {
      /// What S satisfies on the walls.
      enum class Condition
      {
        neumann,  ///< No normal derivative.
        dirichlet ///< It has the boundary value.
      };

      std::string name;            ///< In formulas and in the output.
      double      time_scale  = 1; ///< Zero makes the equation elliptic.
      double      diffusivity = 1; ///< It may be zero if the time scale is not.
      double      decay       = 0; ///< Zero or positive.
      Expression  source      = "0";    ///< G; a term as in Species.
      Expression  initial_value  = "0"; ///< Of the coordinates.
      Condition   condition      = Condition::neumann; ///< On all walls.
      Expression  boundary_value = "0"; ///< Of the coordinates and `t`.
    };

    /// One of several species. Its terms are typed in the names of all species
    /// and signals, the coordinates and `t`.
    struct Species
    {
      std::string name; ///< In formulas and in the output.
      InitialData initial_density =
        {}; ///< It may be empty if there is a reaction.
      std::shared_ptr<VelocityLaw> velocity_law =
        VelocityLaws::linear();            ///< a.
      Expression external_potential = "0"; ///< U of the coordinates and `t`.
      Diffusion  diffusion          = {};  ///< Of this species alone.
      Expression mobility           = "1"; ///< The term M.

      /// w of the coordinates and `t`, with semicolons between its components.
      Expression flow     = "0";
      Expression pressure = "0"; ///< The term P.
      Expression reaction = "0"; ///< The term R.

      /// By the name of each signal that it follows.
      std::map<std::string, Response> responses = {};

      /// The W that it feels, by the name of the species that makes it.
      std::map<std::string, std::shared_ptr<Potential>> interactions = {};
    };

    /// The subsection `Macroscopic`.
    struct Macroscopic
    {
      Scheme scheme = Scheme::second_order; ///< The flux.
      /// The velocity at jumps of the field.
      VelocityDiscretization velocity_discretization =
        VelocityDiscretization::volpert;
      double viscosity_speed = 0; ///< c of Lax-Friedrichs; zero for automatic.
    };

    /// The subsection `Kinetic`.
    struct Kinetic
    {
      double       relaxation_time = 0.1; ///< eps; it may be zero.
      unsigned int velocities      = 2;   ///< Nodes on [-V, V], or directions.
      double       maximum_speed   = 1;   ///< V.
      Scheme       transport       = Scheme::second_order; ///< The flux.
      Splitting splitting = Splitting::strang; ///< The order of the two steps.
      /// The equilibrium at jumps of the field.
      VelocityDiscretization velocity_discretization =
        VelocityDiscretization::volpert;
      /// The velocities at time zero.
      InitialDistribution initial_distribution = InitialDistribution::isotropic;
      /// Of `x` and `v`; in the plane, of `x`, `y`, `vx` and `vy`. It is
      /// normalised in v.
      Expression initial_expression = "1";
      /// The target of the relaxation.
      std::shared_ptr<Equilibrium> equilibrium = Equilibria::linear_response();
    };

    /// The subsection `Particles`.
    struct Particles
    {
      unsigned int count     = 10000; ///< Pieces into which the mass is cut.
      double       tolerance = 1e-6;  ///< Of the time integration, in W1.
    };

    /// The subsection `Output`.
    struct Output
    {
      std::string  directory = "output"; ///< Where Simulation::run() writes.
      unsigned int snapshots = 50;       ///< Equal intervals between snapshots.
      std::vector<double>      times;    ///< If given, these times instead.
      std::vector<std::string> formats = {"vtu", "csv"}; ///< Of the snapshots.
      /// Called at every step.
      std::vector<std::shared_ptr<Observer>> observers;

      /// Whether Simulation::run() estimates its error, by coarser runs.
      bool error_estimate = false;
    };

    /// The subsection `Postprocess`.
    struct Postprocess
    {
      /// They add to the output, after the statistics and aggregates that every
      /// run has.
      std::vector<std::shared_ptr<Postprocessor>> postprocessors;
    };

    /// The subsection `Checkpoint`.
    struct Checkpoint
    {
      double interval = 600; ///< Seconds of wall time; zero for only at a stop.
    };

    unsigned int dimension = 1; ///< Simulation<dim> sets this to its own.
    Model        model     = Model::macroscopic; ///< What is solved.
    std::vector<std::string> plugin_libraries; ///< Those that the file loaded.

    Mesh                       mesh; ///< The domain.
    Time                       time; ///< The steps.
    std::shared_ptr<Potential> potential = Potentials::exponential(); ///< W.
    Expression external_potential = "0"; ///< U of `x`, `y`, `z`, `r`, `t`.
    std::shared_ptr<VelocityLaw> velocity_law = VelocityLaws::linear(); ///< a.
    Diffusion                    diffusion; ///< For the macroscopic model.
    InitialData initial_density;            ///< At least one source is needed.
    Macroscopic macroscopic;                ///< For that model.
    Kinetic     kinetic;                    ///< For that model.
    Particles   particles;                  ///< For that model.
    Output      output;                     ///< The files.
    Checkpoint  checkpoint;                 ///< The restart files.
    Postprocess postprocess;                ///< Further columns and fields.

    Expression mobility = "1"; ///< As in Species, for the one species `rho`.
    Expression flow     = "0"; ///< Likewise.
    Expression pressure = "0"; ///< Likewise.
    Expression reaction = "0"; ///< Likewise.
    std::map<std::string, Response> responses; ///< Likewise.

    std::vector<Signal> signals; ///< Fields with equations of their own.

    /// If there are any, the potential and all members that a Species has too
    /// must keep their defaults here.
    std::vector<Species> species;

    /// Declare all parameters of a run, with patterns and documentation, in the
    /// present subsection of @p prm. Those of the plugins that are linked in
    /// are among them.
    static void
    declare_parameters(dealii::ParameterHandler &prm);

    /// Replace all members by what the present subsection of @p prm says; so
    /// add objects of your own afterwards. Relative paths start at the working
    /// directory. Throws an InputError, and changes nothing, if a value cannot
    /// be used.
    void
    parse_parameters(dealii::ParameterHandler &prm);
  };
} // namespace coalesce

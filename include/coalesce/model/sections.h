#pragma once

#include <coalesce/base/expression.h>
#include <coalesce/model/equilibrium.h>
#include <coalesce/model/initial_density.h>
#include <coalesce/model/potential.h>
#include <coalesce/model/velocity_law.h>

#include <memory>
#include <string>
#include <vector>

namespace coalesce
{
  class Geometry;
  class Observer;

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
    none,   ///< Both at once, which is of second order at every eps.

    /// Strang's where that changes the model's diffusion by under 1%, or where
    /// the transport needs a splitting; otherwise none.
    automatic
  };

  /// How the initial density is shared among the velocities.
  enum class InitialDistribution
  {
    isotropic,   ///< Evenly.
    equilibrium, ///< As E(v, u) of the initial field.
    function     ///< As a typed function of x and v.
  };

  /// The parameters of one part of a run each, as the subsections of a
  /// parameter file have them. Later versions add members, so set them by name.
  namespace Sections
  {
    /// The subsection `Mesh/Adaptivity`.
    struct Adaptivity
    {
      unsigned int levels =
        0; ///< Further halvings allowed; zero for a fixed mesh.

      /// The share of the mass that a cell may misplace.
      double tolerance = 1e-4;

      /// @cond internal
      /// Whether cells fill their parents exactly, also at a curved wall. Only
      /// a run that resumes from version 1.1 is without that.
      bool is_nested = true;
      /// @endcond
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

      /// @cond internal
      /// A coarse run of an error estimate has cells so many times as wide as
      /// the main run's. All its steps and tolerances are to grow likewise.
      double coarsening = 1;
      /// @endcond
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
      Splitting    splitting = Splitting::automatic; ///< Of the two steps.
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

  } // namespace Sections
} // namespace coalesce

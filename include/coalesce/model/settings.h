#pragma once

#include <coalesce/model/sections.h>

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

  class Postprocessor;
  class Term;

  /// The description of the population.
  enum class Model
  {
    macroscopic, ///< d_t rho + div(a(u) rho) = 0 on a mesh.
    kinetic,     ///< d_t f + v d_x f = (rho E(v, u) - f)/eps on a mesh.
    particles    ///< The macroscopic equation for Dirac masses.
  };

  /// Everything that a parameter file can say about one run, with the same
  /// defaults. Later versions add members, so set them by name.
  struct Settings
  {
    using Adaptivity  = Sections::Adaptivity;  ///< `Mesh/Adaptivity`.
    using Mesh        = Sections::Mesh;        ///< `Mesh`.
    using Time        = Sections::Time;        ///< `Time`.
    using Diffusion   = Sections::Diffusion;   ///< `Diffusion`.
    using InitialData = Sections::InitialData; ///< `Initial density`.
    using Macroscopic = Sections::Macroscopic; ///< `Macroscopic`.
    using Kinetic     = Sections::Kinetic;     ///< `Kinetic`.
    using Particles   = Sections::Particles;   ///< `Particles`.
    using Output      = Sections::Output;      ///< `Output`.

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

      /// Further terms, such as plugins.
      std::vector<std::shared_ptr<Term>> terms = {};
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

      /// Further terms, such as plugins.
      std::vector<std::shared_ptr<Term>> terms = {};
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

    /// As in Species, for the one species `rho`.
    std::vector<std::shared_ptr<Term>> terms;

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

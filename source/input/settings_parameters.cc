#include "input/settings_parameters.h"

#include <coalesce/model/geometry.h>
#include <coalesce/observer.h>
#include <coalesce/postprocessor.h>

#include "base/enum_parameter.h"
#include "base/limits.h"
#include "base/parameter_store.h"
#include "base/text.h"
#include "base/text_file.h"
#include "input/parameter_tree.h"
#include "input/plugin_parameters.h"
#include "model/equilibria/linear_response.h"

namespace coalesce
{
  namespace
  {
    /// The box is the one geometry that is no plugin.
    void
    add_geometry(const ParameterSection    &section,
                 std::shared_ptr<Geometry> &geometry)
    {
      std::string help = "The domain.\nbox: Between the two corners.";
      std::vector<std::string> choices = list_plugins<Geometry>(help);
      choices.insert(choices.begin(), "box");
      std::string name = geometry ? registered_name(*geometry) : "box";
      if (name.empty())
        choices.push_back(name = "unregistered");
      section.add_choice("Geometry", name, choices, help);

      std::vector<std::shared_ptr<Geometry>> present;
      if (geometry)
        present.push_back(geometry);
      const auto chosen = add_plugin_sections(section, present, {name});
      geometry          = chosen.empty() ? nullptr : chosen.front();
    }

    void
    add_adaptivity(const ParameterSection &mesh,
                   Settings::Adaptivity   &adaptivity)
    {
      mesh.subsection("Adaptivity")
        .add_parameter(
          "Levels",
          adaptivity.levels,
          "Further halvings allowed where the solution needs them.",
          {0, 40});
      mesh.subsection("Adaptivity", adaptivity.levels > 0)
        .add_parameter(
          "Tolerance",
          adaptivity.tolerance,
          "A cell is halved if a linear density on it would misplace more than "
          "this share of the total mass.",
          {1e-15, 1});
    }

    void
    add_mesh(const ParameterSection &root, Settings::Mesh &mesh)
    {
      const ParameterSection section = root.subsection("Mesh");
      add_geometry(section, mesh.geometry);

      const ParameterSection box = root.subsection("Mesh", !mesh.geometry);
      box.add_parameter("Lower corner",
                        mesh.lower_corner,
                        "Of the box: one value for every axis, or one for each "
                        "axis with commas.");
      box.add_parameter("Upper corner", mesh.upper_corner, "Likewise.");
      box.add_parameter("Cells",
                        mesh.cells,
                        "The number of equal cells along an axis; likewise.",
                        {2, limits::cells});
      add_enum(section,
               "Boundary",
               mesh.boundary,
               {"free space", "walls", "periodic"},
               "Free space has walls too, and warns if mass reaches them.");
      section.add_parameter(
        "Refinements",
        mesh.refinements,
        "Halvings of every cell of the geometry's coarse mesh.",
        {0, 30});
      add_adaptivity(section, mesh.adaptivity);
    }

    void
    add_time(const ParameterSection &section, Settings::Time &time)
    {
      section.add_parameter(
        "End time", time.end_time, "The run starts at 0.", {0, 1e100});
      section.add_parameter("CFL number",
                            time.cfl_number,
                            "The fraction of the scheme's own positivity limit "
                            "that automatic steps take.",
                            {Range::positive().lowest, 1});
      section.add_parameter(
        "Time step",
        time.time_step,
        "0 for automatic steps. Otherwise each step is first tried at this "
        "length, and the run warns if a shorter one is needed. Explicit steps "
        "must start within that limit.",
        Range::non_negative());
      add_enum(section,
               "Integrator",
               time.integrator,
               {"explicit", "implicit"},
               "Of the transport. Implicit steps are as long as the Tolerance "
               "allows, and pay where the solution changes slowly.");
      section.add_parameter(
        "Tolerance",
        time.tolerance,
        "The error of an implicit or high-order step, relative, in L1.",
        {1e-12, 0.1});
      section.add_parameter("Steady tolerance",
                            time.steady_tolerance,
                            "If positive, the run ends once the L1 norm of d_t "
                            "rho is below this times the mass.",
                            Range::non_negative());
    }

    void
    add_discretization(const ParameterSection &section,
                       VelocityDiscretization &discretization)
    {
      add_enum(
        section,
        "Velocity discretization",
        discretization,
        {"volpert", "pointwise"},
        "pointwise is the paper's counter-example, and does not converge.");
    }

    void
    add_kinetic(const ParameterSection &section, Settings::Kinetic &kinetic)
    {
      section.add_parameter("Relaxation time",
                            kinetic.relaxation_time,
                            "eps; 0 gives the macroscopic limit.",
                            Range::non_negative());
      section.add_parameter(
        "Velocities",
        kinetic.velocities,
        "Equally spaced nodes on [-V, V]; 2 is the run-and-tumble model. In "
        "the plane, at least 4 directions of the speed V.",
        {2, limits::velocities});
      section.add_parameter(
        "Maximum speed", kinetic.maximum_speed, "V.", {1e-100, 1e100});
      if (kinetic.transport == Scheme::high_order)
        throw InputError(
          section.path_of("Transport"),
          "high order is for the macroscopic model; choose second order");
      add_enum(section,
               "Transport",
               kinetic.transport,
               {"second order", "upwind", "lax-friedrichs"},
               "The numerical flux; lax-friedrichs is the paper's.");
      add_discretization(section, kinetic.velocity_discretization);
      add_enum(section,
               "Splitting",
               kinetic.splitting,
               splitting_names,
               "Of relaxation and transport. Only none is of second order at "
               "every eps. automatic is the faster strang where that changes "
               "the diffusion by under 1%, or where the transport needs a "
               "splitting, and else none.");

      add_enum(section.subsection("Initial distribution"),
               "Name",
               kinetic.initial_distribution,
               {"isotropic", "equilibrium", "function"},
               "How the initial density is shared among the velocities.");
      section
        .subsection("Initial distribution",
                    kinetic.initial_distribution ==
                      InitialDistribution::function)
        .add_expression(kinetic.initial_expression,
                        {"x", "y", "v", "vx", "vy"},
                        "Of x and v; in the plane, of x, y, vx and vy. It is "
                        "normalised in v.");
      add_plugin(section.subsection("Equilibrium"),
                 kinetic.equilibrium,
                 "The distribution E(v, u) to which f relaxes.");
    }

    void
    add_times(const ParameterSection &section, std::vector<double> &times)
    {
      const std::string help = "If given, snapshots are taken at these times, "
                               "at the start and at the end.";
      section.add_parameter("Times", times, help, Range::non_negative());
      std::string text;
      section.add_parameter("Times", text, help);
      if (times.size() == 2 && to_number(text.substr(0, text.find(',')) + "." +
                                         text.substr(text.find(',') + 1)))
        throw InputError(section.path_of("Times"),
                         in_quotes(text) +
                           " could have a decimal comma; type a point for one "
                           "time, or a space after the comma for two");
    }

    void
    add_output(const ParameterSection &section, Settings::Output &output)
    {
      section.add_parameter("Directory",
                            output.directory,
                            "The folder for the results, relative to where the "
                            "program is started.");
      section.add_parameter(
        "Snapshots",
        output.snapshots,
        "The number of equal intervals; the files are numbered from 0 to this.",
        {1, limits::snapshots});
      add_times(section, output.times);
      section.add_choices("Formats",
                          output.formats,
                          {"vtu", "csv"},
                          "Of the snapshots; with none, only the statistics "
                          "and aggregates are written.");
      add_enum(section,
               "Error estimate",
               output.error_estimate,
               {"false", "true"},
               "Whether coarser runs go along, from which the error of this "
               "one is estimated.");
      add_plugins(section,
                  "Observers",
                  output.observers,
                  "Plugins to call at every step, by name.");
      if (output.directory.empty())
        throw InputError(section.path_of("Directory"),
                         "it is empty; name a folder");
      output.directory = path_from("", output.directory);
    }

    std::string
    list_values(Settings &settings, const bool only_used)
    {
      ParameterTree tree;
      add_parameters(ParameterSection(tree), settings);
      std::string lines;
      for (const ParameterTree::Entry &entry : tree.entries())
        if (entry.used || !only_used)
          lines += entry.path + " = " + tree.get(entry.path) + "\n";
      return lines;
    }
  } // namespace

  void
  add_parameters(const ParameterSection &root, Settings &settings)
  {
    root.add_parameter("Dimension", settings.dimension, "1, 2 or 3.", {1, 3});
    add_enum(root,
             "Model",
             settings.model,
             {"macroscopic", "kinetic", "particles"},
             "macroscopic: d_t rho + div(a(u) rho) = 0 with u = grad(W * rho + "
             "U). kinetic: d_t f + v d_x f = (rho E(v, u) - f)/eps. particles: "
             "the macroscopic equation for Dirac masses.");
    std::string libraries = join(settings.plugin_libraries, "; ");
    root.add_parameter(
      "Plugins",
      libraries,
      "Shared libraries to load, with commas; relative to the parameter file.");

    add_mesh(root, settings.mesh);
    add_time(root.subsection("Time"), settings.time);
    add_population(root, settings);

    const ParameterSection macroscopic =
      root.subsection("Macroscopic", settings.model == Model::macroscopic);
    add_enum(macroscopic,
             "Scheme",
             settings.macroscopic.scheme,
             {"second order", "upwind", "lax-friedrichs", "high order"},
             "The numerical flux; lax-friedrichs is the paper's. On a box, "
             "high order is far more accurate while the solution is smooth, "
             "and else is second order.");
    add_discretization(macroscopic,
                       settings.macroscopic.velocity_discretization);
    macroscopic.add_parameter(
      "Viscosity speed",
      settings.macroscopic.viscosity_speed,
      "c of lax-friedrichs; 0 for the largest |a| on the field's range.",
      Range::non_negative());

    add_kinetic(root.subsection("Kinetic", settings.model == Model::kinetic),
                settings.kinetic);
    // Known only now: any other equilibrium takes the law's place.
    if (settings.model == Model::kinetic && settings.species.empty() &&
        !is_linear_response(*settings.kinetic.equilibrium))
      add_plugin(root.subsection("Velocity law", false),
                 settings.velocity_law,
                 "");

    const ParameterSection particles =
      root.subsection("Particles", settings.model == Model::particles);
    particles.add_parameter("Count",
                            settings.particles.count,
                            "The number of pieces into which the mass is cut.",
                            {1, limits::particles});
    particles.add_parameter("Tolerance",
                            settings.particles.tolerance,
                            "Of the time integration, in W1.",
                            Range::positive());

    add_output(root.subsection("Output"), settings.output);
    add_plugins(root.subsection("Postprocess"),
                "Postprocessors",
                settings.postprocess.postprocessors,
                "Plugins that add columns to statistics.csv or fields to the "
                "snapshots, by name.");
    root.subsection("Checkpoint")
      .add_parameter(
        "Interval",
        settings.checkpoint.interval,
        "Seconds of wall time; 0 for only on a signal and at the end.",
        Range::non_negative());
  }



  void
  validate(Settings &settings)
  {
    ParameterTree tree;
    add_parameters(ParameterSection(tree), settings);
  }

  std::string
  to_parameter_file(Settings settings)
  {
    ParameterTree tree;
    add_parameters(ParameterSection(tree), settings);
    return tree.print(false);
  }

  std::string
  list_used_values(Settings settings)
  {
    return list_values(settings, true);
  }

  std::string
  list_default_values()
  {
    Settings defaults;
    return list_values(defaults, false);
  }
} // namespace coalesce

#include "simulator/models.h"

#include "geometry/box.h"
#include "integrators/heun.h"
#include "integrators/kinetic.h"
#include "integrators/kinetic_stepper.h"
#include "integrators/macroscopic.h"
#include "integrators/step_controller.h"
#include "model/equilibria/linear_response.h"
#include "particles/cloud_stepper.h"
#include "particles/particle_stepper.h"
#include "particles/species_stepper.h"
#include "simulator/coarse_runs.h"

namespace coalesce
{
  namespace
  {


    template <int dim = 1>
    std::unique_ptr<TimeStepper>
    make_single_species(const Settings                              &settings,
                        const std::shared_ptr<const Discretization> &mesh,
                        const DistributedVector                     &density,
                        const double                                 mass)
    {
      if constexpr (dim < 3)
        {
          if (mesh->dimension > dim)
            return make_single_species<dim + 1>(settings, mesh, density, mass);
          if (settings.model == Model::kinetic)
            return std::make_unique<KineticStepper<dim>>(
              settings, FiniteVolumeMesh<dim>(mesh), density, mass);
        }
      return std::make_unique<MacroscopicStepper<dim>>(
        settings, FiniteVolumeMesh<dim>(mesh), density, mass);
    }

    void
    require(const bool         condition,
            const std::string &parameter,
            const std::string &reason)
    {
      if (!condition)
        throw InputError(parameter, reason);
    }

    /// @p section has the scheme under the name @p entry.
    void
    refuse_papers_schemes(const std::string           &section,
                          const std::string           &entry,
                          const Scheme                 scheme,
                          const VelocityDiscretization discretization)
    {
      const std::string reason = " is for the paper's equation, without named "
                                 "species, signals or typed terms; choose ";
      require(scheme != Scheme::lax_friedrichs,
              section + "/" + entry,
              "lax-friedrichs" + reason + "upwind or second order");
      require(discretization == VelocityDiscretization::volpert,
              section + "/Velocity discretization",
              "pointwise" + reason + "volpert");
    }

    void
    refuse_for_long_steps(const Settings &settings)
    {
      const Scheme scheme = settings.macroscopic.scheme;
      const bool   is_implicit =
        settings.time.integrator == Integrator::implicit_steps;
      const std::string parameter =
        is_implicit ? "Time/Integrator" : "Macroscopic/Scheme";
      const std::string name = is_implicit ? "implicit" : "high order";
      require(is_uniform_box(settings.mesh),
              parameter,
              name + " needs a box of equal cells; choose " +
                (is_implicit ? "explicit" : "second order") +
                ", or Geometry = box with no Adaptivity");
      require(!is_implicit || scheme == Scheme::second_order ||
                scheme == Scheme::upwind,
              parameter,
              "implicit steps are for the schemes second order and upwind; "
              "choose one of those, or explicit");
      require(settings.macroscopic.velocity_discretization ==
                VelocityDiscretization::volpert,
              "Macroscopic/Velocity discretization",
              "pointwise does not go with " + name + "; choose volpert");
    }



    void
    refuse_for_macroscopic(const Settings &settings)
    {
      const Settings::Macroscopic &macroscopic = settings.macroscopic;
      if (has_long_steps(settings))
        refuse_for_long_steps(settings);
      if (is_population(settings))
        refuse_papers_schemes("Macroscopic",
                              "Scheme",
                              macroscopic.scheme,
                              macroscopic.velocity_discretization);
      require(
        macroscopic.viscosity_speed == 0 ||
          macroscopic.scheme == Scheme::lax_friedrichs,
        "Macroscopic/Viscosity speed",
        "only lax-friedrichs has one; set it to 0, or choose that scheme");
    }

    void
    refuse_for_kinetic(const Settings &settings)
    {
      const Settings::Kinetic &kinetic = settings.kinetic;
      require(settings.dimension < 3,
              "Model",
              "the kinetic model exists on the line and in the plane; in space "
              "choose macroscopic");
      if (is_population(settings))
        refuse_papers_schemes("Kinetic",
                              "Transport",
                              kinetic.transport,
                              kinetic.velocity_discretization);

      const std::vector<std::string> unknowns = unknowns_of(settings);
      for (const Species &species : all_species(settings))
        {
          require(is_constant(species.pressure, unknowns, 0),
                  species.path + "Pressure/Function expression",
                  "only the macroscopic model has a pressure; set it to 0, or "
                  "Model = macroscopic");
          require(
            is_linear_response(*kinetic.equilibrium) ||
              (species.responses.empty() &&
               is_constant(species.mobility, unknowns, 1) &&
               flow_components(species.flow, settings.dimension, "").empty()),
            "Kinetic/Equilibrium/Name",
            "only the linear response takes a Response, a Mobility or a Flow; "
            "choose it, or leave them out");
        }
    }

    void
    refuse_for_particles(const Settings &settings)
    {
      require(settings.dimension == 1 || settings.species.empty(),
              "Model",
              "beyond the line the particle model has one species, without a "
              "name; choose macroscopic");
      require(is_uniform_box(settings.mesh),
              "Model",
              "the particle model needs a box of equal cells; choose "
              "macroscopic, or Geometry = box with no Adaptivity");
      for (const Species &species : all_species(settings))
        {
          require(species.initial_density.noise == 0,
                  species.path + "Initial density/Noise",
                  "particles have no cells for it; set it to 0, or choose "
                  "another Model");
          for (const auto &[source, potential] : species.interactions)
            require(!potential->elliptic_equation(),
                    species.interaction_path(source) + "/Name",
                    "particles need a kernel, not elliptic; choose newtonian, "
                    "exponential, morse or function");
        }
      const std::string term = first_population_term(settings);
      require(term.empty(),
              term,
              "particles have no signals, typed terms or time in U; leave this "
              "out, or set Model = macroscopic");
      require(settings.time.steady_tolerance == 0,
              "Time/Steady tolerance",
              "particles have no density whose change it could measure; set it "
              "to 0, or choose another Model");

      require(settings.mesh.boundary != Boundary::periodic,
              "Mesh/Boundary",
              "particles need free space or walls; the macroscopic and kinetic "
              "models can be periodic");
    }
  } // namespace

  void
  refuse_unsupported(const Settings &settings, const int n_ranks)
  {
    if (settings.output.error_estimate)
      coarse_runs_of(settings, n_ranks);
    if (settings.model == Model::macroscopic)
      return refuse_for_macroscopic(settings);
    require(settings.time.integrator == Integrator::explicit_steps,
            "Time/Integrator",
            "only the macroscopic model has implicit steps; choose explicit, "
            "or Model = macroscopic");
    if (settings.model == Model::kinetic)
      refuse_for_kinetic(settings);
    else
      refuse_for_particles(settings);
    for (const Species &species : all_species(settings))
      require(species.diffusion.coefficient == 0,
              species.path + "Diffusion/Coefficient",
              "only the macroscopic model has diffusion; set it to 0, or Model "
              "= macroscopic");
  }

  std::unique_ptr<PopulationStepper>
  make_population(const Settings &settings, const Discretization &mesh)
  {
    if (settings.model == Model::kinetic)
      return std::make_unique<KineticPopulation>(settings, mesh);
    return std::make_unique<MacroscopicPopulation>(settings, mesh);
  }



  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings                              &settings,
                    const std::shared_ptr<const Discretization> &mesh,
                    const InitialTables                         &tables)
  {
    if (settings.model == Model::particles && mesh->dimension > 1)
      return make_cloud_stepper(
        settings, mesh, tables.empty() ? std::string_view() : tables[0]);
    if (settings.model == Model::particles && settings.species.empty())
      return make_particle_stepper(settings,
                                   FiniteVolumeMesh<1>(mesh),
                                   tables.empty() ? std::string_view() :
                                                    tables[0]);

    std::vector<std::string>     warnings;
    std::unique_ptr<TimeStepper> stepper;
    if (settings.model == Model::particles)
      {
        std::vector<InitialParticles> initial;
        for_each_initial_density(settings,
                                 tables,
                                 [&](const Species         &species,
                                     const std::string_view table) {
                                   initial.emplace_back(species.initial_density,
                                                        table,
                                                        mesh->bounding_box[0],
                                                        warnings);
                                 });
        stepper = make_species_stepper(settings, *mesh, initial);
      }
    else if (is_population(settings))
      {
        auto population = make_population(settings, *mesh);
        population->start(initial_densities(settings, *mesh, tables, warnings));
        stepper = std::move(population);
      }
    else
      {
        const DistributedVector density =
          as_vector(*mesh,
                    initial_densities(settings, *mesh, tables, warnings)[0]);
        const double mass = mesh->integral(density.begin());
        stepper           = make_single_species(settings, mesh, density, mass);
      }
    stepper->warnings.insert(stepper->warnings.begin(),
                             warnings.begin(),
                             warnings.end());
    return stepper;
  }

  std::unique_ptr<TimeStepper>
  continue_on(const std::shared_ptr<const Discretization> &mesh,
              const Settings                              &settings,
              const std::vector<double>                   &density,
              const double                                 mass)
  {
    // The velocities are yet to be loaded.
    Settings without_start                     = settings;
    without_start.kinetic.initial_distribution = InitialDistribution::isotropic;
    return make_single_species(
      without_start, mesh, as_vector(*mesh, density), mass);
  }
} // namespace coalesce

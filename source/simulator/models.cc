#include "simulator/models.h"

#include "geometry/box.h"
#include "particles/particle_stepper.h"
#include "particles/species_stepper.h"
#include "time_stepping/kinetic.h"
#include "time_stepping/macroscopic.h"
#include "time_stepping/population.h"

namespace coalesce
{
  namespace
  {


    template <int dim = 1>
    std::unique_ptr<TimeStepper>
    make_macroscopic(const Settings                              &settings,
                     const std::shared_ptr<const Discretization> &mesh,
                     const DistributedVector                     &density,
                     const double                                 mass)
    {
      if constexpr (dim < 3)
        if (mesh->dimension > dim)
          return make_macroscopic<dim + 1>(settings, mesh, density, mass);
      return std::make_unique<MacroscopicStepper<dim>>(
        settings, FiniteVolumeMesh<dim>(mesh), density, mass);
    }
  } // namespace

  void
  refuse_unsupported(const Settings &settings, const int n_ranks)
  {
    const auto require = [](const bool         condition,
                            const std::string &parameter,
                            const std::string &reason) {
      if (!condition)
        throw InputError(parameter, reason);
    };
    const bool is_macroscopic = settings.model == Model::macroscopic;
    require(is_macroscopic || settings.dimension == 1,
            "Model",
            "the kinetic and particle models exist in one dimension only; "
            "beyond it choose macroscopic");
    require(is_macroscopic || is_uniform_box(settings.mesh),
            "Model",
            "the kinetic and particle models need a line of equal cells; "
            "choose macroscopic, or Geometry = box with no Adaptivity");
    for (const Species &species : all_species(settings))
      {
        require(is_macroscopic || species.diffusion.coefficient == 0,
                species.path + "Diffusion/Coefficient",
                "only the macroscopic model has diffusion; set it to 0, or "
                "Model = macroscopic");
        if (settings.model != Model::particles)
          continue;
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
    require(is_macroscopic || term.empty(),
            term,
            "only the macroscopic model has signals, typed terms and a time in "
            "U; leave this out, or set Model = macroscopic");
    require(settings.model != Model::kinetic || settings.species.empty(),
            "Species/Names",
            "the kinetic model has one species; choose the Model macroscopic "
            "or particles");
    if (is_macroscopic && is_population(settings))
      {
        require(
          settings.macroscopic.scheme != Scheme::lax_friedrichs,
          "Macroscopic/Scheme",
          "lax-friedrichs is for the paper's equation, without named species, "
          "signals or typed terms; choose upwind or second order");
        require(settings.macroscopic.velocity_discretization ==
                  VelocityDiscretization::volpert,
                "Macroscopic/Velocity discretization",
                "pointwise is for the paper's equation, without named species, "
                "signals or typed terms; choose volpert");
      }


    if (is_macroscopic)
      require(
        settings.macroscopic.viscosity_speed == 0 ||
          settings.macroscopic.scheme == Scheme::lax_friedrichs,
        "Macroscopic/Viscosity speed",
        "only lax-friedrichs has one; set it to 0, or choose that scheme");
    if (settings.model == Model::particles)
      {
        require(n_ranks == 1,
                "Model",
                "the particle model runs on one rank; start it without mpirun");
        require(settings.mesh.boundary != Boundary::periodic,
                "Mesh/Boundary",
                "particles need free space or walls; the macroscopic and "
                "kinetic models can be periodic");
      }
  }



  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings                              &settings,
                    const std::shared_ptr<const Discretization> &mesh,
                    const InitialTables                         &tables)
  {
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
        auto population = std::make_unique<PopulationStepper>(settings, *mesh);
        population->start(initial_densities(settings, *mesh, tables, warnings));
        stepper = std::move(population);
      }
    else
      {
        const DistributedVector density =
          as_vector(*mesh,
                    initial_densities(settings, *mesh, tables, warnings)[0]);
        const double mass = mesh->integral(density.begin());
        stepper           = settings.model == Model::kinetic ?
                              std::make_unique<KineticStepper>(
                      settings, FiniteVolumeMesh<1>(mesh), density, mass) :
                              make_macroscopic(settings, mesh, density, mass);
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
    return make_macroscopic(settings, mesh, as_vector(*mesh, density), mass);
  }
} // namespace coalesce

#include "simulator/models.h"

#include "base/memory.h"
#include "base/text.h"
#include "geometry/box.h"
#include "model/equilibria/linear_response.h"
#include "particles/cloud_stepper.h"
#include "particles/particle_stepper.h"
#include "particles/species_stepper.h"
#include "simulator/coarse_runs.h"
#include "system/checks.h"

namespace coalesce
{
  namespace
  {


    void
    refuse_for_particles(const Settings &settings, const System &system)
    {
      require(settings.dimension == 1 || settings.species.empty(),
              "Model",
              "in 2D and 3D the particle model has one species, without a "
              "name; choose macroscopic");
      require(is_uniform_box(settings.mesh),
              "Model",
              "the particle model needs a box of equal cells; choose "
              "macroscopic, or Geometry = box with no Adaptivity");
      for (const Species &species : all_species(settings))
        require(species.initial_density.noise == 0,
                species.path + "Initial density/Noise",
                "particles have no cells for it; set it to 0, or choose "
                "another Model");
      for (const Equation &equation : system.equations())
        for (const auto &[source, kernel, parameter] :
             equation.drifts[0].convolutions)
          require(!kernel->elliptic_equation(),
                  parameter + "/Name",
                  "particles need a kernel, not elliptic; choose newtonian, "
                  "exponential, morse or function");
      const std::string term = first_further_term(system);
      require(
        term.empty(),
        term,
        "particles have no signals, further terms or time in U; leave this "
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

    std::unique_ptr<TimeStepper>
    make_particles(const Settings           &settings,
                   const Discretization     &mesh,
                   const InitialTables      &tables,
                   std::vector<std::string> &warnings)
    {
      const System                        system = make_system(settings);
      const ParticleModel::AdditionalData data   = {settings.time,
                                                    settings.particles};
      if (mesh.dimension > 1)
        return make_cloud_stepper(system,
                                  mesh,
                                  data,
                                  settings.initial_density,
                                  tables.empty() ? std::string_view() :
                                                   tables[0]);

      std::vector<InitialParticles> initial;
      for_each_initial_density(settings,
                               tables,
                               [&](const Species         &species,
                                   const std::string_view table) {
                                 initial.emplace_back(species.initial_density,
                                                      table,
                                                      mesh.bounding_box[0],
                                                      warnings);
                               });
      return settings.species.empty() ?
               make_particle_stepper(system, mesh, data, initial) :
               make_species_stepper(system, mesh, data, initial);
    }

    /// The arrays of the size of f that the kinetic model keeps.
    std::size_t
    n_distributions(const Settings &settings)
    {
      const std::size_t for_one =
        1 + (settings.kinetic.splitting == Splitting::none ? 1 : 0) +
        (!is_single_aggregation(make_system(settings)) ? 1 : 0);
      return for_one * all_species(settings).size() *
             (is_linear_response(*settings.kinetic.equilibrium) ? 1 : 2);
    }
  } // namespace

  Methods
  methods_of(const Settings &settings)
  {
    return {settings.time,
            settings.macroscopic,
            settings.model == Model::kinetic ? std::optional(settings.kinetic) :
                                               std::nullopt};
  }

  bool
  has_preferred_method(const Settings &settings)
  {
    return settings.model == Model::macroscopic &&
           methods_of(settings).has_preferred_method();
  }

  void
  refuse_unsupported(const Settings &settings)
  {
    if (settings.output.error_estimate)
      coarse_runs_of(settings);
    const System system = make_system(settings);
    if (settings.model != Model::particles)
      return refuse_combinations(system,
                                 methods_of(settings),
                                 settings.dimension,
                                 is_uniform_box(settings.mesh));
    refuse_for_particles(settings, system);
    refuse_macroscopic_features(system, settings.time);
  }

  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings       &settings,
                    const Discretization &mesh,
                    const InitialTables  &tables)
  {
    std::vector<std::string>     warnings;
    std::unique_ptr<TimeStepper> stepper;
    if (settings.model == Model::particles)
      stepper = make_particles(settings, mesh, tables, warnings);
    else
      {
        const auto densities =
          initial_densities(settings, mesh, tables, warnings);
        auto on_mesh = make_system_stepper(make_system(settings),
                                           mesh,
                                           methods_of(settings));
        on_mesh->start(densities);
        on_mesh->check_steps();
        stepper = std::move(on_mesh);
      }
    stepper->warnings.insert(stepper->warnings.begin(),
                             warnings.begin(),
                             warnings.end());
    return stepper;
  }

  void
  require_memory(const Settings       &settings,
                 const Discretization &mesh,
                 const bool            writes_output)
  {
    const bool has_vtu =
      writes_output && contains(settings.output.formats, "vtu");
    const bool has_solver = settings.diffusion.coefficient > 0 ||
                            settings.potential->elliptic_equation();

    const double cells   = mesh.n_local_cells;
    const double for_vtu = has_vtu ? cells * 150 * mesh.dimension : 0;
    const double for_mesh =
      cells * (mesh.is_uniform() ? 150 + (has_solver ? 100 : 0) :
                                   general_bytes_per_cell(mesh.dimension)) +
      for_vtu +
      (has_preferred_method(settings) ?
         cells * unknowns_of(settings).size() * 600 :
         0) +
      (!is_single_aggregation(make_system(settings)) ?
         cells * unknowns_of(settings).size() *
           (mesh.is_uniform() ? 300 : 600) :
         0);
    const double for_model =
      settings.model == Model::kinetic ?
        cells * settings.kinetic.velocities * 8 * n_distributions(settings) :
      settings.model == Model::particles ?
        settings.particles.count *
          (mesh.dimension > 1 ? 1500. : 200. + 500. * settings.species.size()) :
        0;
    const double needed = for_mesh + for_model;
    const bool   fits_without_vtu =
      needed - for_vtu <= available_bytes(mesh.communicator);
    require_bytes(needed,
                  mesh.communicator,
                  for_model <= for_mesh ?
                    (settings.mesh.refinements > 0 || settings.mesh.geometry ?
                       "Mesh/Refinements" :
                       "Mesh/Cells") :
                  settings.model == Model::kinetic ? "Kinetic/Velocities" :
                                                     "Particles/Count",
                  std::string("use fewer cells, velocities or particles") +
                    (fits_without_vtu ? ", or set Output/Formats = csv" : ""));
  }
} // namespace coalesce

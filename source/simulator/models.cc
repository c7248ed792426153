#include "simulator/models.h"

#include "particles/particle_stepper.h"
#include "time_stepping/kinetic.h"
#include "time_stepping/macroscopic.h"

namespace coalesce
{
  namespace
  {
    template <typename Stepper, int dim>
    std::unique_ptr<TimeStepper>
    make_mesh_stepper(const Settings              &settings,
                      const FiniteVolumeMesh<dim> &mesh,
                      const std::string_view       initial_table)
    {
      DistributedVector density;
      initialize_vector(mesh.discretization(), density);
      std::vector<std::string> warnings;
      mesh.discretization().project(
        settings.initial_density, initial_table, density.begin(), warnings);

      auto stepper = std::make_unique<Stepper>(settings, mesh, density);
      stepper->warnings.insert(stepper->warnings.begin(),
                               warnings.begin(),
                               warnings.end());
      return stepper;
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
            "the kinetic and particle models exist in one dimension only; in "
            "2D choose macroscopic");
    require(is_macroscopic || settings.diffusion.coefficient == 0,
            "Diffusion/Coefficient",
            "only the macroscopic model has diffusion; set it to 0, or Model "
            "= macroscopic");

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
        require(!settings.potential->elliptic_equation(),
                "Potential/Name",
                "particles need a kernel, not elliptic; choose newtonian, "
                "exponential, morse or function");
      }
  }



  std::unique_ptr<TimeStepper>
  make_time_stepper(const Settings                              &settings,
                    const std::shared_ptr<const Discretization> &mesh,
                    const std::string_view                       initial_table)
  {
    if (mesh->dimension == 2)
      return make_mesh_stepper<MacroscopicStepper<2>>(settings,
                                                      FiniteVolumeMesh<2>(mesh),
                                                      initial_table);

    const FiniteVolumeMesh<1> line(mesh);
    if (settings.model == Model::particles)
      return make_particle_stepper(settings, line, initial_table);
    if (settings.model == Model::kinetic)
      return make_mesh_stepper<KineticStepper>(settings, line, initial_table);
    return make_mesh_stepper<MacroscopicStepper<1>>(settings,
                                                    line,
                                                    initial_table);
  }
} // namespace coalesce

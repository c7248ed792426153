#include "simulator/models.h"

#include "geometry/box.h"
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

      auto stepper = std::make_unique<Stepper>(settings,
                                               mesh,
                                               density,
                                               mesh.discretization().integral(
                                                 density.begin()));
      stepper->warnings.insert(stepper->warnings.begin(),
                               warnings.begin(),
                               warnings.end());
      return stepper;
    }

    template <int dim>
    std::unique_ptr<TimeStepper>
    make_macroscopic(const Settings                              &settings,
                     const std::shared_ptr<const Discretization> &mesh,
                     const DistributedVector                     &density,
                     const double                                 mass)
    {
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
    if (mesh->dimension == 3)
      return make_mesh_stepper<MacroscopicStepper<3>>(settings,
                                                      FiniteVolumeMesh<3>(mesh),
                                                      initial_table);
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

  std::unique_ptr<TimeStepper>
  continue_on(const std::shared_ptr<const Discretization> &mesh,
              const Settings                              &settings,
              const std::vector<double>                   &density,
              const double                                 mass)
  {
    DistributedVector vector;
    initialize_vector(*mesh, vector);
    std::copy(density.begin(), density.end(), vector.begin());
    const auto make = mesh->dimension == 1 ? make_macroscopic<1> :
                      mesh->dimension == 2 ? make_macroscopic<2> :
                                             make_macroscopic<3>;
    return make(settings, mesh, vector, mass);
  }
} // namespace coalesce

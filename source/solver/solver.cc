#include "solver/solver.h"

#include "solver/kinetic.h"
#include "solver/macroscopic.h"
#include "solver/memory.h"
#include "solver/particles.h"



namespace coalesce
{
  namespace
  {
    void
    refuse_unsupported(const Settings &settings,
                       const int       dim,
                       const int       n_ranks)
    {
      const auto require = [](const bool         condition,
                              const std::string &parameter,
                              const std::string &reason) {
        if (!condition)
          throw InputError(parameter, reason);
      };
      const bool is_macroscopic = settings.model == Model::macroscopic;
      require(is_macroscopic || dim == 1,
              "Model",
              "the kinetic and particle models exist in one dimension only; in "
              "2D choose macroscopic");
      require(is_macroscopic || settings.diffusion.coefficient == 0,
              "Diffusion/Coefficient",
              "only the macroscopic model has diffusion; set it to 0, or Model "
              "= macroscopic");
      if (dim > 1)
        {
          require(settings.macroscopic.scheme != Scheme::lax_friedrichs,
                  "Macroscopic/Scheme",
                  "lax-friedrichs exists in one dimension only; choose upwind "
                  "or second order");
          require(settings.macroscopic.velocity_discretization ==
                    VelocityDiscretization::volpert,
                  "Macroscopic/Velocity discretization",
                  "pointwise exists in one dimension only; choose volpert");
        }
      if (is_macroscopic)
        require(
          settings.macroscopic.viscosity_speed == 0 ||
            settings.macroscopic.scheme == Scheme::lax_friedrichs,
          "Macroscopic/Viscosity speed",
          "only lax-friedrichs has one; set it to 0, or choose that scheme");
      if (settings.model == Model::particles)
        {
          require(
            n_ranks == 1,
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


  } // namespace

  template <int dim>
  std::unique_ptr<Solver<dim>>
  make_solver(const Settings        &settings,
              const Partition<dim>  &partition,
              const std::string_view initial_table)
  {
    refuse_unsupported(settings, dim, partition.communicator.size());
    require_memory(settings, partition, false);
    if constexpr (dim == 1)
      {
        if (settings.model == Model::kinetic)
          return std::make_unique<KineticSolver>(settings,
                                                 partition,
                                                 initial_table);
        if (settings.model == Model::particles)
          return make_particle_solver(settings, partition, initial_table);
      }
    return std::make_unique<MacroscopicSolver<dim>>(settings,
                                                    partition,
                                                    initial_table);
  }

  template std::unique_ptr<Solver<1>>
  make_solver(const Settings &, const Partition<1> &, std::string_view);
  template std::unique_ptr<Solver<2>>
  make_solver(const Settings &, const Partition<2> &, std::string_view);
} // namespace coalesce

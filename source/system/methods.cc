#include "system/methods.h"

#include "base/errors.h"
#include "model/equilibria/linear_response.h"
#include "system/checks.h"

namespace coalesce
{
  namespace
  {
    /// @p section has the scheme under the name @p entry.
    void
    refuse_papers_schemes(const std::string           &section,
                          const std::string           &entry,
                          const Scheme                 scheme,
                          const VelocityDiscretization discretization)
    {
      const std::string reason =
        " is for the paper's equation, with one species and no signals or "
        "further terms; choose ";
      require(scheme != Scheme::lax_friedrichs,
              section + "/" + entry,
              "lax-friedrichs" + reason + "upwind or second order");
      require(discretization == VelocityDiscretization::volpert,
              section + "/Velocity discretization",
              "pointwise" + reason + "volpert");
    }

    void
    refuse_for_long_steps(const Methods &data, const bool is_uniform_box)
    {
      const Scheme scheme = data.macroscopic.scheme;
      const bool   is_implicit =
        data.time.integrator == Integrator::implicit_steps;
      const std::string parameter =
        is_implicit ? "Time/Integrator" : "Macroscopic/Scheme";
      const std::string name = is_implicit ? "implicit" : "high order";
      require(is_uniform_box,
              parameter,
              name + " needs a box of equal cells; choose " +
                (is_implicit ? "explicit" : "second order") +
                ", or Geometry = box with no Adaptivity");
      require(!is_implicit || scheme == Scheme::second_order ||
                scheme == Scheme::upwind,
              parameter,
              "implicit steps are for the schemes second order and upwind; "
              "choose one of those, or explicit");
      require(data.macroscopic.velocity_discretization ==
                VelocityDiscretization::volpert,
              "Macroscopic/Velocity discretization",
              "pointwise does not go with " + name + "; choose volpert");
    }



    void
    refuse_for_kinetic(const System            &system,
                       const Sections::Kinetic &kinetic,
                       const unsigned int       dimension)
    {
      require(
        dimension < 3,
        "Model",
        "the kinetic model exists in 1D and 2D; in 3D choose macroscopic");
      for (std::size_t k = 0; k < system.n_species(); ++k)
        {
          const Equation &equation = system.equations()[k];
          require(equation.pressure.value == 0.,
                  equation.pressure.parameter,
                  "only the macroscopic model has a pressure; set it to 0, or "
                  "Model = macroscopic");
          require(is_linear_response(*kinetic.equilibrium) ||
                    (equation.drifts.size() == 1 &&
                     equation.drifts[0].factor.value == 1. &&
                     equation.mobility.value == 1.),
                  "Kinetic/Equilibrium/Name",
                  "only the linear response takes a Response, a Mobility or a "
                  "Flow; choose it, or leave them out");
        }
    }
  } // namespace

  void
  refuse_macroscopic_features(const System &system, const Sections::Time &time)
  {
    require(time.integrator == Integrator::explicit_steps,
            "Time/Integrator",
            "only the macroscopic model has implicit steps; choose explicit, "
            "or Model = macroscopic");
    for (const Equation &equation : system.equations())
      require(!equation.is_species || equation.diffusion.coefficient == 0,
              equation.diffusion_parameter,
              "only the macroscopic model has diffusion; set it to 0, or Model "
              "= macroscopic");
  }

  void
  refuse_combinations(const System      &system,
                      const Methods     &data,
                      const unsigned int dimension,
                      const bool         is_uniform_box)
  {
    const bool is_papers = is_single_aggregation(system);
    if (data.kinetic)
      {
        if (!is_papers)
          refuse_papers_schemes("Kinetic",
                                "Transport",
                                data.kinetic->transport,
                                data.kinetic->velocity_discretization);
        refuse_for_kinetic(system, *data.kinetic, dimension);
        return refuse_macroscopic_features(system, data.time);
      }

    const auto &[scheme, discretization, viscosity_speed] = data.macroscopic;
    if (data.has_preferred_method())
      refuse_for_long_steps(data, is_uniform_box);
    if (!is_papers)
      refuse_papers_schemes("Macroscopic", "Scheme", scheme, discretization);
    require(viscosity_speed == 0 || scheme == Scheme::lax_friedrichs,
            "Macroscopic/Viscosity speed",
            "only lax-friedrichs has one; set it to 0, or choose that scheme");
  }
} // namespace coalesce
